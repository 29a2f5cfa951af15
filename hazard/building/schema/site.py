"""The `[site]` table of a building file."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from hazard.building.schema.fields import (
    NORMALIZE_CHOICE,
    NORMALIZE_UPPERCASE,
    Area,
    Boolean,
    Clearance,
    FileTable,
    Height,
    Length,
    Name,
    Number,
    Speed,
)
from hazard.conflicts import parse_verified

_Text = Annotated[str, Field(min_length=1, max_length=1000, pattern=r"^[^\x00]*$")]
_Coordinate = Annotated[Number, Field(ge=-1e8, le=1e8)] | Name
_Footprint = Annotated[str, Field(min_length=1, max_length=1_000_000)] | dict[str, Any]
_Structure = Annotated[Literal["building", "largest_part", "ground_pv", "wall"], NORMALIZE_CHOICE]
_Exposure = Annotated[Literal["B", "C", "D"], NORMALIZE_UPPERCASE]


def _to_roman_numeral(value: Any) -> Any:
    """Convert a risk category of 1 to 4, as an integer or as text. Leave other values unchanged."""
    numerals = {"1": "I", "2": "II", "3": "III", "4": "IV"}
    is_convertible = isinstance(value, str) or (type(value) is int and 0 < value < 5)
    return numerals.get(str(value), value) if is_convertible else value


_RiskCategory = Annotated[
    Literal["I", "II", "III", "IV"], NORMALIZE_UPPERCASE, BeforeValidator(_to_roman_numeral)
]


def _normalize_input_name(name: str) -> str:
    names = parse_verified(name)
    if len(names) != 1:
        raise ValueError("give one input name in each item")
    return next(iter(names))


def _define_optional_key(description: str) -> Any:
    return Field(None, description=description)


class Hill(FileTable):
    """A topographic feature of Section 26.8, with the site on its upper half or near its crest."""

    shape: Annotated[Literal["ridge", "escarpment", "hill"], NORMALIZE_CHOICE] = Field(
        description="The type of feature."
    )
    height_ft: Length = Field(description="H: the height of the feature above the upwind terrain.")
    half_length_ft: Length = Field(
        description="Lh: the distance upwind from the crest to half that height."
    )
    distance_ft: Annotated[Number, Field(ge=0, le=100_000)] = Field(
        0.0, description="x: the distance from the crest to the site."
    )
    side: Annotated[Literal["upwind", "downwind"], NORMALIZE_CHOICE] = Field(
        "downwind", description="The side of the crest that the site is on."
    )


class Circumstances(FileTable):
    """The conditions for which a supplied value was determined. An omitted key is not checked."""

    lat: Annotated[Number, Field(ge=-90, le=90)] | None = _define_optional_key(
        "The latitude of the location."
    )
    lon: Annotated[Number, Field(ge=-180, le=180)] | None = _define_optional_key(
        "The longitude of the location."
    )
    risk_category: _RiskCategory | None = _define_optional_key(
        "The risk category for which a speed was read."
    )
    ae_ft2: Area | None = _define_optional_key("The effective plan area for which VT was read.")
    height_ft: Height | None = _define_optional_key(
        "The mean roof height used in the terrain analysis."
    )
    exposure: _Exposure | None = _define_optional_key(
        "The exposure category used to calculate Kzt."
    )
    exposure_low: _Exposure | None = _define_optional_key(
        "The roughest exposure category that the terrain analysis allowed."
    )
    in_valley: Boolean | None = _define_optional_key("Kzt relied on sheltering by a valley.")

    @model_validator(mode="after")
    def _check_coordinate_pair(self) -> Self:
        if (self.lat is None) != (self.lon is None):
            raise ValueError("give both lat and lon, or neither")
        return self


class ReadFor(FileTable):
    """The provenance of supplied site values. A notice reports any that no longer applies."""

    vt_mph: Circumstances | None = _define_optional_key(
        "The location, risk category and Ae for VT."
    )
    v_mph: Circumstances | None = _define_optional_key("The location and risk category for V.")
    exposure: Circumstances | None = _define_optional_key(
        "The location, roof height and range for the exposure category."
    )
    kzt: Circumstances | None = _define_optional_key(
        "The location, roof height and exposure category for Kzt."
    )
    elevation_ft: Circumstances | None = _define_optional_key(
        "The location for the ground elevation."
    )


class Site(FileTable):
    """The location, risk category, design speeds and terrain of the site."""

    lat: _Coordinate | None = _define_optional_key("Latitude, in degrees.")
    lon: _Coordinate | None = _define_optional_key("Longitude, in degrees.")
    address: _Text | None = _define_optional_key("An address, a ZIP code, or a city and state.")
    footprint: _Footprint | None = _define_optional_key(
        "The footprint as GeoJSON, WKT or a file path. It gives the location and Ae."
    )
    crs: Annotated[str, Field(pattern=r"^(EPSG|ESRI):[0-9]{1,6}$"), NORMALIZE_UPPERCASE] | None = (
        _define_optional_key("The CRS of the coordinates or footprint, such as EPSG:26915.")
    )
    layer: Name | None = _define_optional_key("The layer to read from the footprint file.")
    structure: _Structure | None = _define_optional_key(
        "The structure type, which sets how Ae is measured from a footprint."
    )
    wall_length_ft: Length | None = _define_optional_key(
        "The length of a freestanding wall, from which Ae is calculated."
    )
    wall_width_ft: Clearance | None = _define_optional_key("The thickness of that wall.")
    risk_category: _RiskCategory | None = _define_optional_key(
        "The risk category. Give this or the occupancy."
    )
    use: _Text | None = _define_optional_key(
        "The occupancy, such as hospital. The highest risk category that it allows is used."
    )
    exposure: _Exposure | None = _define_optional_key("The exposure category, in all directions.")
    essential: Boolean | None = _define_optional_key(
        "The building is an essential facility, which must remain operational."
    )
    ae_ft2: Area | None = _define_optional_key(
        "The effective plan area Ae. Default: calculated from the plan."
    )
    ae_m2: Area | None = _define_optional_key("The effective plan area Ae, in m².")
    interpolate: Boolean = Field(
        False, description="Interpolate VT between mapped areas instead of rounding Ae up."
    )
    vt_mph: Speed | None = _define_optional_key("A tornado speed that replaces the mapped value.")
    v_mph: Speed | None = _define_optional_key("A basic wind speed that replaces the mapped value.")
    speed_source: _Text | None = _define_optional_key(
        "The source of the supplied speeds, for the report."
    )
    shelter_speed_mph: Speed | None = _define_optional_key(
        "The site's ICC 500 speed zone, which determines whether a shelter is required: 130, 160, 200 or 250."
    )
    mri_yr: Annotated[int, Field(strict=True, ge=1, le=10_000_000)] | None = _define_optional_key(
        "An Appendix G return period at which to read VT."
    )
    source: _Text | None = _define_optional_key(
        "The source of the speed maps: bundled, asce, or the directory of a pack."
    )
    elevation_ft: Annotated[Number, Field(ge=-1000, le=21_000)] | None = _define_optional_key(
        "The ground elevation above sea level, for Ke."
    )
    kzt: Annotated[Number, Field(ge=1, le=5)] | None = _define_optional_key(
        "A topographic factor Kzt to use at every height."
    )
    hill: Hill | None = _define_optional_key(
        "The hill, ridge or escarpment from which Kzt is calculated."
    )
    dem: _Text | None = _define_optional_key("An elevation raster, or usgs, for Ke and Kzt.")
    dem_unit: Annotated[Literal["ft", "m"], NORMALIZE_CHOICE] | None = _define_optional_key(
        "The vertical unit of the DEM, if its metadata has none."
    )
    land_cover: _Text | None = _define_optional_key(
        "A land cover raster, or worldcover, for the exposure category."
    )
    read_for: ReadFor | None = _define_optional_key(
        "The conditions for which the supplied values were determined."
    )
    verified: list[Annotated[Name, AfterValidator(_normalize_input_name)]] = Field(
        [],
        max_length=20,
        description="The inputs to use as supplied even where evidence conflicts with them.",
    )

    @model_validator(mode="after")
    def _check_single_kzt_source(self) -> Self:
        if self.kzt is not None and self.hill:
            raise ValueError("give kzt or hill, not both")
        return self
