"""The root model of a building file, and the tables that describe the building."""

from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import TYPE_CHECKING, Annotated, Literal, NamedTuple, Self

from pydantic import Field, ValidationError, model_validator

from hazard.building.roofs.registry import ROOFS
from hazard.building.schema.beyond_code import LongerPeriod
from hazard.building.schema.comparison import Comparison
from hazard.building.schema.fields import (
    NORMALIZE_CHOICE,
    NORMALIZE_DATE,
    AreaOrZero,
    Boolean,
    Clearance,
    FileTable,
    Height,
    Length,
    Name,
    Number,
    Projection,
    define_key,
)
from hazard.building.schema.items import (
    Chimney,
    Component,
    Equipment,
    Frame,
    FreestandingStructure,
    Gust,
    Loads,
    Sign,
    SolarArray,
    Tank,
    Tower,
)
from hazard.building.schema.overrides import Overrides
from hazard.building.schema.pavers import Paver
from hazard.building.schema.report import Report
from hazard.building.schema.shelter import Shelter
from hazard.building.schema.site import Site
from hazard.building.schema.slope import Slope

FORMAT_VERSION = 1
MAX_COMPONENTS = 200
MAX_VERTICES = 5000
_Vertex = Annotated[
    list[Annotated[Number, Field(ge=-1e8, le=1e8)]], Field(min_length=2, max_length=2)
]
_Ring = Annotated[list[_Vertex], Field(min_length=3, max_length=MAX_VERTICES + 1)]


# Published in the schema as "x-takes", so that a form shows only the keys that apply to a roof.
_KEYS_BY_ROOF = {
    name: [*shape.required_keys, *shape.optional_keys] for name, shape in ROOFS.items()
}
_SpanCount = Annotated[int, Field(strict=True, ge=2, le=100)]
_WalledEnclosure = Annotated[
    Literal["enclosed", "partially_enclosed", "partially_open"], NORMALIZE_CHOICE
]
if TYPE_CHECKING:
    _RoofName = str
else:
    _RoofName = Annotated[Literal[*ROOFS], NORMALIZE_CHOICE]


def _count_vertices(ring: list[list[float]]) -> int:
    is_closed = ring[0] == ring[-1]
    return len(ring) - 1 if is_closed else len(ring)


class RoofKeys(NamedTuple):
    """The keys that describe one roof, after a segment has inherited the building's."""

    roof: str = "flat"
    roof_slope_deg: float | None = None
    roof_rise_ft: float | None = None
    roof_spans: int | None = None

    def iter_key_errors(self) -> Iterator[str]:
        """Yield a message for each key that the roof's shape requires and lacks, or does not take."""
        shape = ROOFS[self.roof]
        for key in ("roof_slope_deg", "roof_rise_ft", "roof_spans"):
            is_supplied = getattr(self, key) is not None
            if not is_supplied and key in shape.required_keys:
                yield f"{shape.format_name()} needs {key}"
            if is_supplied and key not in _KEYS_BY_ROOF[self.roof]:
                yield f"{shape.format_name()} does not take {key}. Omit it"


class Project(FileTable):
    """The title block of the report."""

    name: Name | None = define_key("The project name.", None)
    number: Name | None = define_key("The project number.", None)
    engineer: Name | None = define_key("The engineer who prepared the calculation.", None)
    checked_by: Name | None = define_key("The engineer who checked the calculation.", None)
    date: Annotated[Name, NORMALIZE_DATE] | None = define_key("The date for the title block.", None)


class Elevated(FileTable):
    """The supports of an elevated building. The areas include everything below the floor."""

    underside_height_ft: Height = define_key("The height from grade to the underside of the floor.")
    support_area_along_width_ft2: AreaOrZero = define_key(
        "The projected area of all supports, for wind parallel to the width."
    )
    support_area_along_length_ft2: AreaOrZero = define_key(
        "The projected area of all supports, for wind parallel to the length."
    )
    support_plan_area_ft2: AreaOrZero = define_key("The plan area of all supports.")


class Opening(FileTable):
    """Openings in one surface. Side walls are parallel to the length, and end walls to the width."""

    wall: Annotated[Literal["side_1", "side_2", "end_1", "end_2", "roof"], NORMALIZE_CHOICE] = (
        define_key("The wall or roof that contains the openings.")
    )
    open_area_ft2: AreaOrZero = define_key("The area that is open during the design wind.", 0.0)
    glazing_area_ft2: AreaOrZero | None = define_key(
        "The glazed area. A tornado is assumed to breach unprotected glazing.", None
    )
    door_area_ft2: AreaOrZero = define_key(
        "The area of doors that may be open or closed. The more severe case is used.", 0.0
    )


class Level(FileTable):
    """A building segment with its own height, roof and parapet. All outlines share one set of axes."""

    name: Name = define_key("The name shown in the results.")
    outline_ft: _Ring = define_key(
        "The vertices of the wall line, each [x, y], in order around the perimeter."
    )
    courtyards_ft: list[_Ring] = define_key("The outlines of any courtyards.", [], max_length=100)
    roof_height_ft: Height | None = define_key("The mean roof height above ground.", None)
    separate_structure: Boolean = define_key(
        "The segment has its own MWFRS, which is loaded separately.", False
    )
    eave_height_ft: Clearance | None = define_key(
        "The eave height, instead of the mean roof height.", None
    )
    roof: _RoofName | None = define_key(
        "The roof shape. Default: flat if the building has a main roof, or else the building's roof shape.",
        None,
    )
    roof_slope_deg: Slope | None = define_key(
        'The roof slope, in degrees or as a pitch such as "4:12".', None
    )
    roof_rise_ft: Height | None = define_key(
        "The rise from the eave to the top of an arch, dome or mansard.", None
    )
    roof_spans: _SpanCount | None = define_key(
        "The number of spans of a multispan gable or sawtooth roof.", None
    )
    ridge_angle_deg: Annotated[Number, Field(ge=-360, le=360)] | None = define_key(
        "The ridge direction, counterclockwise from x, with any high edge on its left. Default: parallel to the longer side.",
        None,
    )
    parapet_height_ft: Projection | None = define_key(
        "The parapet height, or 0 for none. Default: the building's.", None
    )
    storey_heights_ft: list[Height] = define_key(
        "The story heights of a separate structure, from the ground up.", [], max_length=200
    )
    rooftop_structure: Boolean | None = define_key(
        "The segment is a penthouse or bulkhead, loaded by Section 29.4.1. Default: determined from its size.",
        None,
    )
    diaphragm: Name | None = define_key(
        "The name of the segment's diaphragm. Segments with the same name are joined. Default: adjoining segments share one.",
        None,
    )
    enclosure: _WalledEnclosure | None = define_key(
        "The segment's enclosure classification. Default: from its openings, or else the building's.",
        None,
    )
    openings: list[Opening] = define_key(
        "The segment's own openings, glazing and doors, from which it is classified.",
        [],
        max_length=500,
    )

    @property
    def has_separate_enclosure(self) -> bool:
        """Whether the segment has its own classification or its own openings."""
        return bool(self.enclosure or self.openings)

    @model_validator(mode="after")
    def _check_key_combination(self) -> Self:
        if (self.roof_height_ft is None) == (self.eave_height_ft is None):
            raise ValueError("give roof_height_ft or eave_height_ft, and only one of them")
        if self.storey_heights_ft and not self.separate_structure:
            raise ValueError("storey_heights_ft applies only with separate_structure = true")
        return self


class Building(FileTable):
    """A building, defined by its sides, its outline or its segments. A ridge is parallel to the length."""

    length_ft: Length | None = define_key(
        "The side of a rectangular plan that is parallel to the ridge.", None
    )
    width_ft: Length | None = define_key("The side that is normal to the ridge.", None)
    mean_roof_height_ft: Height | None = define_key(
        "The mean roof height h. For a slope up to 10°, it is the eave height.", None
    )
    eave_height_ft: Clearance | None = define_key(
        "The eave height, instead of the mean roof height.", None
    )
    roof: _RoofName = define_key(
        "The roof shape.", "flat", json_schema_extra={"x-takes": _KEYS_BY_ROOF}
    )
    roof_slope_deg: Slope | None = define_key(
        'The roof slope, in degrees or as a pitch such as "4:12".', None
    )
    roof_rise_ft: Height | None = define_key(
        "The rise from the eave to the top of an arch, dome or mansard.", None
    )
    roof_spans: _SpanCount | None = define_key(
        "The number of spans of a multispan gable or sawtooth roof.", None
    )
    parapet_height_ft: Projection = define_key(
        "The parapet height above the eave. On an open building, the fascia depth.", 0.0
    )
    overhang_ft: Projection = define_key("The roof overhang beyond the walls, on all sides.", 0.0)
    enclosure: (
        Annotated[
            Literal["enclosed", "partially_enclosed", "partially_open", "open"], NORMALIZE_CHOICE
        ]
        | None
    ) = define_key("The enclosure classification. Alternatively, list the openings.", None)
    tornado_enclosure: _WalledEnclosure | None = define_key(
        "The enclosure classification for tornado loads, instead of the calculated one.", None
    )
    glazing_protected: Boolean = define_key(
        "All glazing has impact protection, or there is no glazing.", False
    )
    openings: list[Opening] = define_key(
        "The openings, glazing and doors, from which the enclosure is classified.",
        [],
        max_length=500,
    )
    lowest_opening_ft: Clearance = define_key(
        "The height of the lowest opening, at which tornado qi is evaluated if partially enclosed.",
        0.0,
    )
    highest_opening_ft: Clearance | None = define_key(
        "The height of the highest opening, at which positive wind qi is evaluated if partially enclosed.",
        None,
    )
    undivided_volume_ft3: Annotated[Number, Field(ge=1, le=1000000000000.0)] | None = define_key(
        "The unpartitioned internal volume, for Ri. It requires the list of openings.", None
    )
    flow: Annotated[Literal["clear", "obstructed"], NORMALIZE_CHOICE] | None = define_key(
        "The wind flow under an open building's roof. Default: both are calculated.", None
    )
    frame_area_ft2: AreaOrZero = define_key(
        "The projected area of an open building's framing.", 0.0
    )
    frame_count: Annotated[int, Field(strict=True, ge=2, le=1000)] | None = define_key(
        "The number of transverse frames under a gable roof, for the force parallel to the ridge.",
        None,
    )
    end_solidity: Annotated[Number, Field(ge=0, le=1)] | None = define_key(
        "The solidity ratio of an end wall, for the force parallel to the ridge.", None
    )
    shear_centre_offset_ft: Clearance | None = define_key(
        "eR of a flexible building: the distance from the shear center to the center of mass. Default: 0.15B.",
        None,
    )
    elevated: Elevated | None = define_key("The supports of an elevated building.", None)
    gust: Gust = define_key("Inputs for the gust-effect factors.", Gust())
    outline_ft: _Ring | None = define_key(
        "The vertices of the wall line, each [x, y], in order around the perimeter.", None
    )
    courtyards_ft: list[_Ring] = define_key("The outlines of any courtyards.", [], max_length=100)
    levels: list[Level] = define_key(
        "Building segments with their own heights, roofs and parapets.", [], max_length=30
    )
    storey_heights_ft: list[Height] = define_key(
        "The height of each story from the ground up, for story forces.", [], max_length=200
    )
    parapet_follows_slope: Boolean = define_key(
        "The parapet has the same height above every edge of a sloped roof.", False
    )
    reference_point_ft: _Vertex | None = define_key(
        "The point [x, y] about which torsional moments are taken. Default: the center of the plan.",
        None,
    )

    def resolve_roof_keys(self, level: Level | None) -> RoofKeys:
        """Return the roof keys of a segment, or of the main roof if `level` is None.

        A segment that names no roof is flat if the building has a main roof, and otherwise has the
        building's roof. A segment with the building's roof shape inherits the keys that it omits.
        """
        building_keys = RoofKeys(self.roof, self.roof_slope_deg, self.roof_rise_ft, self.roof_spans)
        if level is None:
            return building_keys
        has_main_roof = bool(self.length_ft or self.outline_ft)
        default_roof = "flat" if has_main_roof else self.roof
        roof = level.roof or default_roof
        inherited_keys = building_keys if roof == self.roof else RoofKeys(roof)
        level_values = {key: getattr(level, key) for key in RoofKeys._fields}
        return inherited_keys._replace(
            **{key: value for key, value in level_values.items() if value is not None}
        )

    def _iter_plan_errors(self) -> Iterator[str]:
        if self.outline_ft and (self.length_ft or self.width_ft):
            yield "give outline_ft, or length_ft and width_ft, not both"
        elif (self.length_ft is None) != (self.width_ft is None):
            yield "give both length_ft and width_ft"
        if self.courtyards_ft and not self.outline_ft:
            yield "courtyards_ft needs outline_ft"
        tables: list[Building | Level] = [self, *self.levels]
        rings = [ring for table in tables for ring in (table.outline_ft, *table.courtyards_ft)]
        vertex_count = sum(_count_vertices(ring) for ring in rings if ring)
        if vertex_count > MAX_VERTICES:
            yield (
                f"the outlines have {vertex_count:,} vertices, and the limit is {MAX_VERTICES:,}. "
                "Simplify them"
            )
        names = [level.name for level in self.levels]
        if repeated := [name for name in names if names.count(name) > 1]:
            yield f'two levels are named "{repeated[0]}". Give each a unique name'

    def _iter_diaphragm_errors(self) -> Iterator[str]:
        for level, other in permutations(self.levels, 2):
            is_joined = level.diaphragm and level.diaphragm == (other.diaphragm or other.name)
            if is_joined and (level.separate_structure or other.separate_structure):
                yield (
                    f'diaphragm "{level.diaphragm}" joins "{level.name}" and "{other.name}", but a '
                    "separate structure cannot share a diaphragm. Use another name, or remove "
                    "separate_structure"
                )
                return

    def _iter_roof_errors(self) -> Iterator[str]:
        heights_ft = (self.mean_roof_height_ft, self.eave_height_ft)
        height_count = sum(height_ft is not None for height_ft in heights_ft)
        if height_count > 1 or not (height_count or self.levels):
            yield "give mean_roof_height_ft or eave_height_ft, and only one of them"
        if self.length_ft or self.outline_ft or not self.levels:
            yield from self.resolve_roof_keys(None).iter_key_errors()
        for level in self.levels:
            for message in self.resolve_roof_keys(level).iter_key_errors():
                yield f'in level "{level.name}", {message}'

    def _iter_enclosure_errors(self) -> Iterator[str]:
        has_segment_classes = any(level.has_separate_enclosure for level in self.levels)
        if self.enclosure is None and not self.openings and not has_segment_classes:
            yield "give enclosure, or list openings to have it classified"
        if self.undivided_volume_ft3 and not self.openings:
            yield "undivided_volume_ft3 needs the list of openings"
        if self.highest_opening_ft is not None and self.highest_opening_ft < self.lowest_opening_ft:
            yield "highest_opening_ft is below lowest_opening_ft"

    @model_validator(mode="after")
    def _check_key_combinations(self) -> Self:
        messages = [
            *self._iter_plan_errors(),
            *self._iter_diaphragm_errors(),
            *self._iter_roof_errors(),
            *self._iter_enclosure_errors(),
        ]
        if messages:
            # Pydantic merges these into the errors of the file. A ValueError could carry only one.
            raise ValidationError.from_exception_data(
                "Building",
                [
                    {"type": "value_error", "input": self, "ctx": {"error": message}}
                    for message in messages
                ],
            )
        return self


class Options(FileTable):
    """Choices that the standard leaves to the designer."""

    include_tornado: Boolean = define_key(
        "Calculate tornado loads even where they are not required.", False
    )
    kz_method: Annotated[Literal["formula", "table"], NORMALIZE_CHOICE] = define_key(
        "Whether Kz and KzTor come from the formula or the table.", "formula"
    )
    wall_heights_ft: list[Clearance] = define_key(
        "The heights at which to report MWFRS wall pressures.", [], max_length=60
    )
    reduce_roof_cp_by_area: Boolean = define_key(
        "Apply the area reduction factor to Cp = −1.3.", False
    )
    low_rise_cladding: Boolean = define_key(
        "Use the C&C figures for h ≤ 60 ft where h is under 90 ft and at most the least plan dimension.",
        False,
    )
    wind_torsion_exempt: Boolean = define_key(
        "The building meets Appendix D, so load cases 2 and 4 are omitted for wind.", False
    )
    projected_width: Boolean = define_key(
        "Load the MWFRS on the projected width of the plan instead of on every exposed face.", False
    )
    envelope: Boolean = define_key(
        "Also calculate MWFRS wind loads by the envelope procedure of Chapter 28.", False
    )
    compare_codes: Boolean = define_key(
        "Compare a rectangular building under three other countries' codes.", False
    )


class BuildingFile(FileTable):
    """The content of a building file, and the body of `POST /v1/pressures`."""

    format_version: Annotated[int, Field(strict=True, ge=1, le=FORMAT_VERSION)] = define_key(
        "The version of this format.", 1
    )
    project: Project = define_key("The title block of the report.", Project())
    site: Site = define_key(
        "The location, risk category, design speeds and terrain.", Site.model_validate({})
    )
    building: Building | None = define_key("The geometry and enclosure of the building.", None)
    options: Options = define_key("Choices that the standard leaves to the designer.", Options())
    overrides: Overrides = define_key("Coefficients that replace the standard's.", Overrides())
    components: list[Component] = define_key(
        "Components and cladding (C&C) to report by name.", [], max_length=MAX_COMPONENTS
    )
    equipment: list[Equipment] = define_key("Rooftop equipment.", [], max_length=50)
    solar: list[SolarArray] = define_key("Solar arrays.", [], max_length=20)
    signs: list[Sign] = define_key("Solid freestanding walls and signs.", [], max_length=20)
    frames: list[Frame] = define_key("Open signs and single-plane frames.", [], max_length=20)
    chimneys: list[Chimney] = define_key("Chimneys and similar structures.", [], max_length=20)
    towers: list[Tower] = define_key("Trussed towers.", [], max_length=20)
    tanks: list[Tank] = define_key("Circular tanks, bins and silos.", [], max_length=20)
    loads: list[Loads] = define_key(
        "Members for which to calculate load combinations.", [], max_length=100
    )
    pavers: list[Paver] = define_key("Roof pavers.", [], max_length=20)
    comparison: Comparison = define_key(
        "Inputs for the comparison with other countries' codes.", Comparison()
    )
    beyond_code: LongerPeriod | None = define_key(
        "An extended return period to compare with the code-level loads.", None
    )
    shelter: Shelter | None = define_key(
        "A storm shelter, for its floor area and estimated pressures.", None
    )
    report: Report = define_key("The sections and notes of the calculation report.", Report())

    @model_validator(mode="after")
    def _check_building_present(self) -> Self:
        rooftop_arrays = [array for array in self.solar if not array.is_on_ground]
        attached = (self.components, self.equipment, self.pavers, self.shelter, rooftop_arrays)
        if self.building is None and (
            any(attached) or not any(self.iter_freestanding_structures())
        ):
            raise ValueError(
                "building is missing. Only a file of freestanding structures may omit it"
            )
        return self

    @model_validator(mode="after")
    def _check_single_return_period(self) -> Self:
        if self.beyond_code and self.site.mri_yr:
            raise ValueError(
                "give site.mri_yr to design for a longer return period, or beyond_code to compare with one, not both"
            )
        return self

    def iter_freestanding_structures(
        self,
    ) -> Iterator[tuple[str, FreestandingStructure | SolarArray]]:
        """Yield each ground-supported structure with its key, such as "signs[0]"."""
        for table in ("signs", "frames", "chimneys", "towers", "tanks"):
            structures: Sequence[FreestandingStructure] = getattr(self, table)
            for index, structure in enumerate(structures):
                yield f"{table}[{index}]", structure
        for index, array in enumerate(self.solar):
            if array.is_on_ground:
                yield f"solar[{index}]", array
