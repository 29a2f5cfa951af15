"""Look up the design pressures of each zone in the standard C&C table."""

from collections.abc import Collection, Iterable, Sequence

from hazard.asce7.coefficient import PressureSign
from hazard.loads.trace.load_collector import SIGNS
from hazard.reports.calculation.assumptions import format_drawing_note
from hazard.reports.calculation.tables import group_pairs
from hazard.reports.calculation.unit_formatter import UnitFormatter
from hazard.results import Calculation, PressureRow, Zone


def is_standard_row(row: PressureRow) -> bool:
    """Return whether `row` belongs to the standard C&C table, and not to a listed component."""
    return row.system == "cc" and not row.listed


def select_extreme(values: Iterable[float], sign: PressureSign) -> float:
    """Return the maximum of `values` if `sign` is "max", and otherwise the minimum."""
    return max(values) if sign == "max" else min(values)


def get_design_psf(row: PressureRow, sign: PressureSign) -> float:
    """Return the pressure of the governing design case, or 0 if no case has this sign."""
    governing_case = getattr(row, f"governs_{sign}")
    return float(getattr(row, f"{governing_case}_{sign}_psf")) if governing_case else 0.0


def find_governing_psf(rows: Sequence[PressureRow], sign: PressureSign) -> float:
    """Return the most severe design pressure of `rows`.

    A zone has several rows on a tall wall, or if the wind flow under a free roof is unknown.
    """
    return select_extreme((get_design_psf(row, sign) for row in rows), sign)


def list_signs(rows: Sequence[PressureRow]) -> Sequence[PressureSign]:
    """Return the signs that apply to a zone's rows. A low roof at a step has only "max"."""
    return ("max",) if rows and rows[0].surface == "step" else SIGNS


def format_zone_pressures(rows: Sequence[PressureRow], units: UnitFormatter) -> str:
    """Format a zone's governing pressures for a drawing, such as `+16.0 / −58.8`."""
    pressures_psf = (find_governing_psf(rows, sign) for sign in list_signs(rows))
    return " / ".join(map(units.format_pressure, pressures_psf))


class ZonePressures:
    """An index of the standard C&C rows by surface, zone and building segment."""

    def __init__(self, result: Calculation) -> None:
        rows = [row for row in result.rows if is_standard_row(row)]
        self._rows = group_pairs(((row.surface, row.zone, row.level), row) for row in rows)
        self._result = result
        self._min_area_ft2 = min((row.area_ft2 or 0 for row in rows), default=0.0)

    def get_rows(self, surface: str, zone_name: str, segment_name: str) -> list[PressureRow]:
        """Return a zone's rows at every effective wind area."""
        segment_rows = self._rows.get((surface, zone_name, segment_name))
        # The rows of a building with one segment name no segment.
        return segment_rows or self._rows.get((surface, zone_name, None), [])

    def get_min_area_rows(
        self, surface: str, zone_name: str, segment_name: str
    ) -> list[PressureRow]:
        """Return a zone's rows at the smallest effective wind area, which are the most severe."""
        rows = self.get_rows(surface, zone_name, segment_name)
        return [row for row in rows if row.area_ft2 == self._min_area_ft2]

    def get_zone_rows(self, zone: Zone) -> list[PressureRow]:
        """Return the rows of `zone` at the smallest effective wind area."""
        return self.get_min_area_rows(zone.surface, zone.zone, zone.level)

    def format_caption(
        self, units: UnitFormatter, segment_names: Collection[str], quantity_name: str = "pressures"
    ) -> str:
        """Describe the values in a drawing of `segment_names`, so that a copy stays unambiguous."""
        load_level = "ASD" if self._result.load_level == "allowable_stress" else "strength"
        area = units.format_quantity(self._min_area_ft2, "ft²")
        text = f"C&C {quantity_name} in {units.get_label('psf')} for {area}, at {load_level} level."
        shelter = self._result.shelter
        if shelter and (not shelter.plan or shelter.level in segment_names):
            subject = f'Values on "{shelter.level}"' if shelter.plan else "Values"
            speed = units.format_quantity(shelter.speed_mph, "mph")
            text += f" {subject} include the storm shelter case, estimated at {speed}."
        return text + format_drawing_note(self._result)
