"""Label the assumed inputs and uncovered items of a preliminary result in each output."""

from hazard.results import Calculation

PRELIMINARY_HEADLINE = "Preliminary. Not for construction documents."


def is_assumed(result: Calculation, name: str) -> bool:
    """Return whether the input `name`, one of `kzt`, `v_mph` and `vt_mph`, is assumed."""
    return any(assumed.name == name for assumed in result.assumed_inputs)


def join_assumed_names(result: Calculation) -> str:
    """Return the names of the assumed inputs for a cell or an attribute: `kzt; vt_mph`."""
    return "; ".join(assumed.name for assumed in result.assumed_inputs)


def format_preliminary_reasons(result: Calculation) -> str:
    """Return a label such as `assumed: Kzt; 2 items not covered`, or "" for a final result."""
    reasons = []
    symbols = [
        "estimated VT" if assumed.name == "vt_mph" else assumed.symbol
        for assumed in result.assumed_inputs
    ]
    if symbols:
        reasons.append(f"assumed: {', '.join(symbols)}")
    if item_count := len({item.field for item in result.uncovered_items}):
        reasons.append(f"{item_count} {'item' if item_count == 1 else 'items'} not covered")
    return "; ".join(reasons)


def format_drawing_note(result: Calculation) -> str:
    """Return the sentence to append to a preliminary drawing's caption, with a leading space."""
    return f" Preliminary; {format_preliminary_reasons(result)}." if result.preliminary else ""
