"""Merge the shelter case into ordinary wind and tornado loads, in place.

`ordinary` is a part of the result. `shelter_loads` holds the same loads at the shelter's speed, in
two forms: its `wind` fields are by Chapters 26 to 30, and its `tornado` fields by Chapter 32.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from hazard.asce7.coefficient import PressureSign
from hazard.loads.labels import (
    DESIGN_SHEAR,
    LOWER_WALL_SUFFIX,
    MINIMUM_LOAD_CASE,
    SUMMARY_FORCE_PARTS,
)
from hazard.loads.trace.load_collector import SIGNS, LoadCollector
from hazard.notices import loads as loads_notices
from hazard.results import (
    Calculation,
    CalculationTrace,
    DesignCaseName,
    Force,
    ForceLabel,
    LoadCase,
    PressureRow,
    PressureSet,
    RowLabel,
    Story,
    StoryCase,
    StoryForces,
    Structure,
    WallBand,
)
from hazard.results.loads import ShelterForm
from hazard.results.shelter import ShelterForce, ShelterRow

_SIGN_FACTORS = {"max": 1, "min": -1}
_FORMS: dict[str, ShelterForm] = {"wind": "chapter_27", "tornado": "chapter_32"}


class ShelterComparison(NamedTuple):
    """The shelter's pressures and main forces in both forms, beside the ordinary ones."""

    rows: list[ShelterRow]
    forces: list[ShelterForce]


def select_governing_case(
    ordinary_case: DesignCaseName | None,
    ordinary_values: Iterable[float | None],
    shelter_value: float,
    pressure_sign: PressureSign,
) -> DesignCaseName | None:
    """Select the design case that governs once the shelter case is included.

    Args:
        ordinary_case: The case that governs without it.
        ordinary_values: The load in each ordinary case.
        shelter_value: The load in the shelter case.
        pressure_sign: Whether these are the maximum or the minimum loads.

    Returns:
        "shelter" if its load has that sign and no ordinary load exceeds it, else `ordinary_case`.
    """
    sign = _SIGN_FACTORS[pressure_sign]
    ordinary_magnitude = max(sign * (value or 0.0) for value in ordinary_values)
    shelter_magnitude = sign * shelter_value
    is_governing = shelter_magnitude > 0 and shelter_magnitude >= ordinary_magnitude
    return "shelter" if is_governing else ordinary_case


def get_row_key(row: PressureRow) -> tuple[object, ...]:
    """Return what identifies a row's surface in any collector, at any height."""
    name = row.name
    if row.system == "cc":
        name = name.removesuffix(LOWER_WALL_SUFFIX) if row.listed else row.surface
    location = (row.level, tuple(row.levels), row.surface, row.zone, row.part, row.direction)
    return (row.system, name, row.listed, row.area_ft2, *location)


def _get_design_value(trace: CalculationTrace) -> float:
    return trace.minimum or trace.value


def _select_most_severe(
    traces: Iterable[CalculationTrace], pressure_sign: PressureSign
) -> CalculationTrace:
    return max(traces, key=lambda trace: _SIGN_FACTORS[pressure_sign] * _get_design_value(trace))


def _merge_caveats(
    target: PressureRow | Force | StoryForces, sources: Sequence[PressureRow | Force | StoryForces]
) -> dict[str, Any]:
    """Add the `marks` and `overridden` of `sources` to `target`, and return those of `sources`."""
    caveat_fields = {}
    for field in ("marks", "overridden"):
        texts = [text for source in sources for text in getattr(source, field)]
        caveat_fields[field] = list(dict.fromkeys(texts))
        setattr(target, field, list(dict.fromkeys(getattr(target, field) + texts)))
    return caveat_fields


def _merge_row(row: PressureRow, matches: list[PressureRow]) -> ShelterRow:
    traces: dict[str, CalculationTrace] = {}
    values_psf: dict[str, Any] = {}
    # A load that acts with one sign only has the same value as its maximum and its minimum.
    only_sign: PressureSign | None = None
    if all(match.wind_max_psf == match.wind_min_psf for match in matches):
        only_sign = "max" if matches[0].wind_max_psf > 0 else "min"
    for pressure_sign in SIGNS:
        for hazard, form in (("wind", "shelter"), ("tornado", "chapter_32")):
            candidates = (match.working[f"{hazard}_{pressure_sign}"] for match in matches)
            traces[f"{form}_{pressure_sign}"] = _select_most_severe(
                candidates, only_sign or pressure_sign
            )
        by_form = (traces[f"shelter_{pressure_sign}"], traces[f"chapter_32_{pressure_sign}"])
        governing_trace = _select_most_severe(by_form, only_sign or pressure_sign)
        shelter_psf = _get_design_value(governing_trace)
        ordinary_psf = [
            getattr(row, f"wind_{pressure_sign}_psf"),
            getattr(row, f"tornado_{pressure_sign}_psf"),
        ]
        ordinary_psf = [psf for psf in ordinary_psf if psf is not None]
        ordinary_case = getattr(row, f"governs_{pressure_sign}")

        row.working = row.working | {f"shelter_{pressure_sign}": governing_trace}
        setattr(row, f"shelter_{pressure_sign}_psf", shelter_psf)
        governing_case = select_governing_case(
            ordinary_case, ordinary_psf, shelter_psf, pressure_sign
        )
        # If the shelter case loads an MWFRS surface with one sign, nothing governs with the other.
        if row.system == "mwfrs" and _SIGN_FACTORS[pressure_sign] * shelter_psf <= 0:
            governing_case = None
        setattr(row, f"governs_{pressure_sign}", governing_case)
        values_psf[f"{pressure_sign}_psf"] = _get_design_value(traces[f"shelter_{pressure_sign}"])
        values_psf[f"chapter_32_{pressure_sign}_psf"] = _get_design_value(
            traces[f"chapter_32_{pressure_sign}"]
        )
        values_psf[f"host_{pressure_sign}_psf"] = (
            max(ordinary_psf) if pressure_sign == "max" else min(ordinary_psf)
        )

    label = row.model_dump(include=set(RowLabel.model_fields))
    caveat_fields = _merge_caveats(row, matches)
    fields = label | values_psf | caveat_fields | {"notes": row.notes, "working": traces}
    comparison = ShelterRow.model_validate(fields)
    row.notes = [*row.notes, loads_notices.SHELTER_ESTIMATE.text]
    return comparison


def merge_rows(
    ordinary: Iterable[PressureRow], shelter_loads: Iterable[PressureRow]
) -> list[ShelterRow]:
    """Give each ordinary row the most severe pressures of the shelter rows that match it.

    Args:
        ordinary: The rows to modify.
        shelter_loads: The rows at the shelter's speed.

    Returns:
        Each merged row's pressures in both forms, beside its ordinary ones.
    """
    rows_by_key = defaultdict(list)
    for row in shelter_loads:
        rows_by_key[get_row_key(row)].append(row)
    comparisons = []
    for row in ordinary:
        matches = rows_by_key[get_row_key(row)]
        if row.system == "mwfrs":
            matches = [match for match in matches if match.height_ft == row.height_ft] or matches
        if matches:
            comparisons.append(_merge_row(row, matches))
    return comparisons


def _get_force_key(force: Force) -> tuple[object, ...]:
    return force.name, force.part, force.direction, force.height_ft


def _select_form(force: Force) -> str:
    return "tornado" if (force.tornado_lb or 0.0) > (force.wind_lb or 0.0) else "wind"


def merge_forces(ordinary: Iterable[Force], shelter_loads: Sequence[Force]) -> None:
    """Give each force of `ordinary` its value in `shelter_loads`, in the governing form.

    The components of a base shear all take the form that governs their sum, so that they add up to it.
    """
    design_shears = {
        force.direction: force for force in shelter_loads if force.part == DESIGN_SHEAR
    }
    forces_by_key = defaultdict(list)
    for force in shelter_loads:
        forces_by_key[_get_force_key(force)].append(force)
    for force in ordinary:
        matches = forces_by_key[_get_force_key(force)]
        match = matches.pop(0) if matches else None
        # The minimum load and a shear on the projected width have no shelter value.
        if match is None or match.tornado_lb is None:
            force.governs = None
            continue
        is_shear = force.direction and "shear" in force.part
        hazard = _select_form(design_shears[force.direction] if is_shear else match)
        force.working = force.working | {"shelter": match.working[hazard]}
        force.shelter_lb = _get_design_value(match.working[hazard])
        ordinary_lb = (force.wind_lb, force.tornado_lb)
        force.governs = select_governing_case(force.governs, ordinary_lb, force.shelter_lb, "max")
        _merge_caveats(force, [match])


def _compare_forces(
    name: str, ordinary: Sequence[Force], shelter_loads: Sequence[Force]
) -> list[ShelterForce]:
    ordinary_lb = {
        _get_force_key(force): max(force.wind_lb or 0.0, force.tornado_lb or 0.0)
        for force in ordinary
    }
    trace_keys = {"wind": "shelter", "tornado": "chapter_32"}
    return [
        ShelterForce(
            **force.model_dump(
                include={*ForceLabel.model_fields, "marks", "overridden", "notes"} - {"name"}
            ),
            name=name,
            working={trace_keys[hazard]: trace for hazard, trace in force.working.items()},
            force_lb=force.wind_lb,
            chapter_32_lb=force.tornado_lb,
            host_lb=ordinary_lb.get(_get_force_key(force)),
        )
        for force in shelter_loads
        if force.direction and force.part in SUMMARY_FORCE_PARTS
    ]


def _merge_story(story: StoryForces, match: StoryForces) -> None:
    story.shelter_lb = max(match.wind_lb, match.tornado_lb or 0.0)
    story.shelter_shear_lb = max(match.wind_shear_lb, match.tornado_shear_lb or 0.0)
    story.shelter_overturning_lb_ft = max(
        match.wind_overturning_lb_ft, match.tornado_overturning_lb_ft or 0.0, key=abs
    )
    ordinary_lb = (story.wind_shear_lb, story.tornado_shear_lb, story.minimum_shear_lb)
    story.governs = select_governing_case(story.governs, ordinary_lb, story.shelter_shear_lb, "max")
    _merge_caveats(story, [match])


def _merge_stories(ordinary: Sequence[Story], shelter_loads: Sequence[Story]) -> None:
    stories_by_key = {(story.direction, story.height_ft): story for story in shelter_loads}
    for story in ordinary:
        match = stories_by_key[story.direction, story.height_ft]
        _merge_story(story, match)
        for diaphragm, diaphragm_match in zip(story.diaphragms, match.diaphragms, strict=True):
            _merge_story(diaphragm, diaphragm_match)


def _relabel_cases[Case: (LoadCase, StoryCase, PressureSet)](cases: Iterable[Case]) -> list[Case]:
    """Keep both forms, since each is a set of loads that act together. Drop the minimum load."""
    return [
        case.model_copy(update={"hazard": "shelter", "shelter_form": _FORMS[case.hazard]})
        for case in cases
        if isinstance(case, PressureSet) or case.case != MINIMUM_LOAD_CASE
    ]


def merge_mwfrs(
    ordinary: Calculation | Structure,
    shelter_loads: LoadCollector | Structure,
    name: str = "shelter",
) -> ShelterComparison:
    """Add the shelter case to one structure's MWFRS pressures, forces, stories and load cases.

    Args:
        ordinary: The structure's loads, which are modified.
        shelter_loads: Its loads at the shelter's speed.
        name: The name of the returned forces.

    Returns:
        Its pressures and its main forces in both forms.
    """
    rows = merge_rows((row for row in ordinary.rows if row.system == "mwfrs"), shelter_loads.rows)
    merge_forces((force for force in ordinary.forces if force.direction), shelter_loads.forces)
    _merge_stories(ordinary.storeys, shelter_loads.storeys)
    ordinary.pressure_sets += _relabel_cases(shelter_loads.pressure_sets)
    ordinary.load_cases += _relabel_cases(shelter_loads.load_cases)
    ordinary.storey_cases += _relabel_cases(shelter_loads.storey_cases)
    return ShelterComparison(rows, _compare_forces(name, ordinary.forces, shelter_loads.forces))


def merge_wall_bands(
    bands: Iterable[WallBand], sources: Iterable[WallBand], are_shelter_loads: bool
) -> None:
    """Raise each wall band's pressures to the most severe of the bands that overlap it.

    Args:
        bands: The bands to modify.
        sources: The other bands.
        are_shelter_loads: Whether `sources` are at the shelter's speed.
    """
    sources_by_key = defaultdict(list)
    for source in sources:
        sources_by_key[source.level, source.zone, source.area_ft2].append(source)
    for band in bands:
        for source in sources_by_key[band.level, band.zone, band.area_ft2]:
            if source.bottom_ft >= band.top_ft or source.top_ft <= band.bottom_ft:
                continue
            for pressure_sign, sign in _SIGN_FACTORS.items():
                source_psf = getattr(source, f"{pressure_sign}_psf")
                if sign * source_psf > sign * getattr(band, f"{pressure_sign}_psf"):
                    source_case = getattr(source, f"governs_{pressure_sign}")
                    case = "shelter" if are_shelter_loads else source_case
                    setattr(band, f"{pressure_sign}_psf", source_psf)
                    setattr(band, f"governs_{pressure_sign}", case)
