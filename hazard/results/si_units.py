"""Convert results to SI units. The calculation itself always uses ft, lb and mph."""

from typing import Any

from hazard.units import M_PER_FT

_N_PER_LB = 4.4482216152605
_M_S_PER_MPH = 0.44704
_PA_PER_PSF = _N_PER_LB / M_PER_FT**2

# US unit: (SI unit, the factor that converts a value from the US unit to the SI unit).
SI_CONVERSIONS = {
    "psf": ("Pa", _PA_PER_PSF),
    "plf": ("N/m", _N_PER_LB / M_PER_FT),
    "lb": ("kN", _N_PER_LB / 1000),
    "lb-ft": ("kN·m", _N_PER_LB * M_PER_FT / 1000),
    "ft": ("m", M_PER_FT),
    "ft²": ("m²", M_PER_FT**2),
    "mph": ("m/s", _M_S_PER_MPH),
    "psf/mph²": ("kg/m³", _PA_PER_PSF / _M_S_PER_MPH**2),
}
# Key suffix: (US unit, SI key suffix). The first match wins, so "_lb_ft" precedes "_ft".
_KEY_SUFFIXES = {
    "_psf": ("psf", "_pa"),
    "_lb_ft": ("lb-ft", "_kn_m"),
    "_lb": ("lb", "_kn"),
    "_ft": ("ft", "_m"),
    "_ft2": ("ft²", "_m2"),
    "_mph": ("mph", "_m_s"),
}


def _scale_floats(value: Any, factor: float) -> Any:
    if isinstance(value, dict):
        return {key: _scale_floats(item, factor) for key, item in value.items()}
    if isinstance(value, list):
        return [_scale_floats(item, factor) for item in value]
    return value * factor if isinstance(value, float) else value


def convert_key_to_si(name: str) -> str:
    """Return the key that `to_si` writes for `name`, such as `qh_pa` for `qh_psf`."""
    [si_name] = to_si({name: None})
    return str(si_name)


def to_si(value: Any) -> Any:
    """Convert a JSON-like value to SI units, recursively.

    Args:
        value: Nested dicts and lists. A float's unit is its key's suffix or, if it has none, the
            value of the `unit` key in the same dict.

    Returns:
        A copy with the floats, the key suffixes and the `unit` values converted.
    """
    if isinstance(value, list):
        return [to_si(item) for item in value]
    if not isinstance(value, dict):
        return value
    record_unit, record_factor = SI_CONVERSIONS.get(value.get("unit", ""), (value.get("unit"), 1.0))
    converted = {}
    for key, item in value.items():
        suffix = next((suffix for suffix in _KEY_SUFFIXES if key.endswith(suffix)), None)
        if suffix:
            us_unit, si_suffix = _KEY_SUFFIXES[suffix]
            _, factor = SI_CONVERSIONS[us_unit]
            converted[key.removesuffix(suffix) + si_suffix] = _scale_floats(item, factor)
        elif key == "unit":
            converted[key] = record_unit
        elif isinstance(item, float):
            converted[key] = item * record_factor
        else:
            converted[key] = to_si(item)
    return converted
