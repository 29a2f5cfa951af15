"""Format quantities for a report, in US customary or SI units."""

import re
from dataclasses import dataclass

from hazard.results.si_units import SI_CONVERSIONS

# Decimal places for each displayed unit. Other units have none.
_DECIMAL_PLACES = {
    "psf": 1,
    "ft": 1,
    "mph": 1,
    "kip": 1,
    "kip-ft": 1,
    "m/s": 1,
    "kN": 1,
    "kN·m": 1,
    "m": 2,
    "m²": 2,
}
# The result's units, plus those that are only displayed.
_DISPLAY_CONVERSIONS = SI_CONVERSIONS | {
    "kip": ("kN", 1000 * SI_CONVERSIONS["lb"][1]),
    "kip-ft": ("kN·m", 1000 * SI_CONVERSIONS["lb-ft"][1]),
    "in": ("mm", 25.4),
    "ft³": ("m³", SI_CONVERSIONS["ft"][1] ** 3),
}
_NUMBER_PATTERN = r"\d(?:[\d,]*\d)?(?:\.\d+)?"
# Matches "60 mph", "10 to 20 ft" and "30 by 40 ft".
_QUANTITY_PATTERN = re.compile(
    rf"(?<![\w.,])({_NUMBER_PATTERN})(?:( to | by )({_NUMBER_PATTERN}))? "
    r"(mph|psf|kip|lb|ft²|ft)(?![\w³-])"
)


@dataclass(frozen=True)
class UnitFormatter:
    """Converts and formats quantities. Every method takes values and unit names in US units.

    Attributes:
        si: Whether to display SI units.
    """

    si: bool

    def get_label(self, unit: str) -> str:
        """Return the name of the unit that is displayed for `unit`."""
        if self.si and unit in _DISPLAY_CONVERSIONS:
            return _DISPLAY_CONVERSIONS[unit][0]
        return unit

    def convert_value(self, value: float, unit: str) -> float:
        """Convert `value` from `unit` to the displayed unit."""
        if self.si and unit in _DISPLAY_CONVERSIONS:
            return value * _DISPLAY_CONVERSIONS[unit][1]
        return value

    def format_number(self, value: float | None, unit: str, trim: bool = False) -> str:
        """Format a value without its unit.

        Args:
            value: The value in `unit`, or None.
            unit: The US unit, which determines the conversion and the decimal places.
            trim: Remove trailing zeros. A unit that has no decimal places then gets up to one.

        Returns:
            The number with thousands separators, or "" for None.
        """
        if value is None:
            return ""
        decimals = _DECIMAL_PLACES.get(self.get_label(unit), 1 if trim else 0)
        rounded = round(self.convert_value(value, unit), decimals) + 0.0  # Turns -0.0 into 0.0.
        text = f"{rounded:,.{decimals}f}"
        return text.rstrip("0").rstrip(".") if trim and decimals else text

    def format_length(self, length_ft: float | None) -> str:
        """Format a length without its unit or trailing zeros."""
        return self.format_number(length_ft, "ft", trim=True)

    def format_signed(self, value: float, unit: str) -> str:
        """Format a value with an explicit sign, unless it rounds to zero."""
        text = self.format_number(value, unit)
        return f"+{text}" if value > 0 and text.strip("0.") else text

    def format_pressure(self, pressure_psf: float) -> str:
        """Format a signed pressure for a drawing, with a typographic minus sign."""
        return self.format_signed(pressure_psf, "psf").replace("-", "−")

    def format_quantity(self, value: float, unit: str) -> str:
        """Format a value with its unit, such as `30 ft`."""
        return f"{self.format_number(value, unit, trim=True)} {self.get_label(unit)}"

    def format_area(self, area_ft2: float) -> str:
        """Format an area with its unit. Above 100 ft², round it to a whole ft² first."""
        return self.format_quantity(round(area_ft2) if area_ft2 > 100 else area_ft2, "ft²")

    def add_si_units(self, text: str) -> str:
        """In SI mode, append the SI value in brackets to each quantity in `text`.

        The US value stays, because the standard states its limits in US units.
        """

        def append_si_value(match: re.Match[str]) -> str:
            first, separator, second, unit = match.groups()
            values = [float(number.replace(",", "")) for number in (first, second) if number]
            numbers = [self.format_number(value, unit, trim=True) for value in values]
            return f"{match[0]} [{(separator or '').join(numbers)} {self.get_label(unit)}]"

        return _QUANTITY_PATTERN.sub(append_si_value, text) if self.si else text
