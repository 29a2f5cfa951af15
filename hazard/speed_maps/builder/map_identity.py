"""Identify which map a user-supplied file contains."""

import re
from dataclasses import dataclass

from hazard.asce7.speed_maps import MAPPED_AE_FT2, WIND_MRI_YR
from hazard.errors import InputError
from hazard.io.value_parsing import parse_area_ft2, parse_risk_category
from hazard.speed_maps.catalog import ALL_MAPS, SpeedMap
from hazard.speed_maps.pack.manifest import SPECIAL_WIND_FILE, TORNADO_PRONE_FILE
from hazard.text import quote_value

REGION_FILES = {"tornado-prone": TORNADO_PRONE_FILE, "special-wind": SPECIAL_WIND_FILE}
LAYER_TYPES = ("vt", "v", *REGION_FILES)

# A name is matched as lowercase words separated by spaces. The first matching type applies.
_LAYER_TYPE_PATTERNS = {
    "special-wind": r"special ?wind|\bswr\b",
    "tornado-prone": r"^(?!.*hurricane).*(prone|region)",
    "vt": r"\bvt(?![a-z])|\bt2022\b|tornado",
    "v": r"\bv\b|\bv\d{3,4}(?!\d)|\bw2022\b|wind",
}
_NUMBER = r"(\d+)([km]?)"
_MRI = re.compile(rf"\b(?:rp|mri) ?{_NUMBER}(?:yr)?\b|{_NUMBER} ?(?:yrs?|years?|y)\b")
_STANDARD_MRI = re.compile(r"(?<!\d)(300|700|1700|3000)\b")
_RISK = re.compile(r"\b(?:rc|risk(?: ?cat(?:egory)?)?|cat) ?([1-4]|iv|i{1,3})\b|\b(iv|iii|ii)\b")
_AREA = re.compile(rf"\b(?:ae|area) ?{_NUMBER}(?:sf|sqft|ft2)?\b|\b{_NUMBER} ?(?:sf|sqft|ft2)\b")
_SUFFIX_MULTIPLIERS = {"": 1, "k": 1_000, "m": 1_000_000}


@dataclass(frozen=True)
class MapIdentity:
    """A partial identification of a map, from a file name, options or attributes.

    Attributes:
        layer_type: One of `LAYER_TYPES`.
        mri_yr: The return period, in years.
        ae_ft2: The effective plan area of a tornado map, in ft².
    """

    layer_type: str | None = None
    mri_yr: int | None = None
    ae_ft2: float | None = None

    @classmethod
    def from_values(
        cls, layer_type: str | None, risk_category: object, mri_yr: int | None, area: object
    ) -> MapIdentity:
        """Parse user-supplied values, any of which may be None.

        Raises:
            InputError: If a value is invalid, or `risk_category` contradicts `mri_yr`.
        """
        if layer_type:
            layer_type = layer_type.strip().lower().replace("_", "-")
        if layer_type not in (None, *LAYER_TYPES):
            raise InputError(
                f"{quote_value(layer_type)} is not a kind of layer. Use {', '.join(LAYER_TYPES)}."
            )
        category_mri_yr = WIND_MRI_YR.get(parse_risk_category(risk_category) or "")
        if mri_yr and category_mri_yr and mri_yr != category_mri_yr:
            raise InputError(
                f"Risk Category {risk_category} is the {category_mri_yr:,}-year map, not the "
                f"{mri_yr:,}-year one. Give only one of them."
            )
        return cls(layer_type, mri_yr or category_mri_yr, parse_area_ft2(area))

    @classmethod
    def from_name(cls, name: str) -> MapIdentity:
        """Parse a file name or a column name, such as `vt_3000yr_100000ft2`."""
        without_separators = re.sub(r"(?<=\d),(?=\d{3})", "", name.lower())
        words = re.sub(r"[\W_]+", " ", without_separators)
        matching_types = (
            layer_type
            for layer_type, pattern in _LAYER_TYPE_PATTERNS.items()
            if re.search(pattern, words)
        )
        other_words = _MRI.sub(" ", words)
        mri_yr = _parse_scaled_number(_MRI.search(words)) or _infer_mri_yr(other_words)
        return cls(next(matching_types, None), mri_yr, _infer_ae_ft2(other_words))

    def with_defaults(self, defaults: MapIdentity) -> MapIdentity:
        """Return a copy in which each missing value comes from `defaults`."""
        return MapIdentity(
            self.layer_type or defaults.layer_type,
            self.mri_yr or defaults.mri_yr,
            self.ae_ft2 or defaults.ae_ft2,
        )

    def resolve_map(self, file_name: str) -> SpeedMap:
        """Return the speed map that this label identifies.

        Raises:
            InputError: If the label of `file_name` is incomplete, or ASCE 7-22 has no such map.
        """
        is_tornado_map = bool(self.ae_ft2) and self.layer_type in (None, "vt")
        if not self.mri_yr or not (is_tornado_map or self.layer_type == "v"):
            raise InputError(
                f"Cannot tell which map {file_name} is. Name it like vt_3000yr_100000ft2 or v_700yr, "
                "or give its kind (vt or v), its risk category, and for VT its area.",
                "kind",
            )
        ae_ft2 = self.ae_ft2 if is_tornado_map else 0
        for speed_map in ALL_MAPS:
            if speed_map.mri_yr == self.mri_yr and speed_map.ae_ft2 == ae_ft2:
                return speed_map
        description = f"V for {self.mri_yr:,} years"
        if is_tornado_map:
            description = f"VT for {self.mri_yr:,} years at {ae_ft2:,.0f} ft²"
        raise InputError(
            f"{file_name} would be {description}, and ASCE 7-22 has no such map. Check its name, "
            "or give a risk category and a mapped area.",
            "risk_category",
        )


def _infer_mri_yr(words: str) -> int | None:
    """Find a standard return period with no unit, or a risk category."""
    if match := _STANDARD_MRI.search(words):
        return int(match[1])
    if match := _RISK.search(words):
        return WIND_MRI_YR[parse_risk_category(match[1] or match[2]) or ""]
    return None


def _infer_ae_ft2(words: str) -> int | None:
    if ae_ft2 := _parse_scaled_number(_AREA.search(words)):
        return ae_ft2
    if re.search(r"\bpt\b", words):  # ASCE's name for the point-target map
        return 1
    numbers = {_parse_scaled_number(match) for match in re.finditer(rf"\b{_NUMBER}\b", words)}
    # A 1 with no unit is more likely the number of a copy than an area.
    mapped_areas_ft2 = numbers.intersection(MAPPED_AE_FT2[1:])
    return mapped_areas_ft2.pop() if len(mapped_areas_ft2) == 1 else None


def _parse_scaled_number(match: re.Match[str] | None) -> int | None:
    if match is None:
        return None
    digits, suffix = [group for group in match.groups() if group is not None]
    return int(digits) * _SUFFIX_MULTIPLIERS[suffix]
