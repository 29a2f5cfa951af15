"""Format a result's verdict, notices and design data (IBC 2024, Section 1603.1.4)."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from hazard.asce7.load_combinations import ASD_FACTOR
from hazard.assessment.messages import SOURCE_NAMES
from hazard.notices.building import EXPOSURE_FROM_COVER
from hazard.notices.instructions import remove_instruction
from hazard.notices.notice import Notice
from hazard.reports.calculation.assumptions import is_assumed
from hazard.reports.calculation.inputs import list_input_groups
from hazard.reports.calculation.shelter_tables import (
    describe_roof_live_load,
    describe_velocity_pressures,
)
from hazard.reports.calculation.tables import group_pairs, join_nonempty, list_hazards
from hazard.reports.calculation.unit_formatter import UnitFormatter
from hazard.results import Calculation, Traced
from hazard.results.loads import EnclosureClasses

VERDICT_LABELS = {
    "required": "Tornado design is required",
    "not_required": "Tornado design is not required",
    "confirm": "Tornado design may be required: confirm it",
    "unknown": "The tornado design requirement is unknown",
}
LOAD_LEVEL_LABELS = {"strength": "strength level", "allowable_stress": "allowable stress level"}
# The keys of the lookup's notes, with their labels.
_CODE_NOTE_LABELS = {"code_note": "Governing code", "shelter_note": "Storm shelter"}

# The notices that change no load, and so go in the checklist. Every other notice is on page 1.
CHECKLIST_NOTICE_SUBJECTS = {
    "shelter_few_occupants": "Storm shelter",
    "building_encoding_guessed": "Names",
    "override_unused": "Override",
}
# The lookup's `shelter_note`, which is in the checklist, restates these notices for the site.
_RESTATED_NOTICE_CODES = ("storm_shelter", "shelter_amended")
_SOURCE_LABELS = SOURCE_NAMES | {"user": "as supplied"}
_SHELTER_REQUIREMENT_LABELS = {
    "required": "required by IBC Section 423",
    "not_required": "not required by IBC Section 423",
    "confirm": "IBC Section 423 may require one",
}
_MWFRS_FACTOR_SYMBOLS = {"Wind MWFRS": ("Kd", "G"), "Tornado MWFRS": ("KdT", "GT")}
# The keys of `[options]` that change a load.
_LOAD_OPTION_KEYS = (
    "kz_method",
    "reduce_roof_cp_by_area",
    "low_rise_cladding",
    "wind_torsion_exempt",
    "projected_width",
)

# (label, text) pairs, in display order.
LabeledTexts = list[tuple[str, str]]


def _get_supplied_value(result: Calculation, key: str) -> Any:
    """Return a value from the building file's `site` table, or None if it was not supplied."""
    return result.inputs.get("site", {}).get(key)


def _get_v_source(result: Calculation) -> str:
    return result.v_source or result.site["v_source"] or "user"


def _append_basis(text: str, basis: str | None) -> str:
    return text if basis in (None, "stated") else f"{text} ({basis})"


def format_range(factors: list[float]) -> str:
    """Format the range of dimensionless `factors`, such as `0.85` or `1.00 to 1.20`."""
    minimum = f"{min(factors):.2f}"
    maximum = f"{max(factors):.2f}"
    return minimum if minimum == maximum else f"{minimum} to {maximum}"


def _describe_speed(
    result: Calculation, key: str, speed_mph: float, details: list[str], units: UnitFormatter
) -> str:
    """Format a design speed with its `details`, and with any supplied value that it replaces."""
    if is_assumed(result, key):
        details = ["assumed", *details]
    supplied_mph = _get_supplied_value(result, key)
    if supplied_mph and supplied_mph != speed_mph:
        details = [*details, f"{units.format_quantity(supplied_mph, 'mph')} was supplied"]
    return f"{units.format_quantity(speed_mph, 'mph')} ({'; '.join(details)})"


def _describe_vt(result: Calculation, units: UnitFormatter) -> str:
    site = result.site
    vt_mph = result.vt_mph or site["vt_mph"]
    if vt_mph is None:
        return "not applicable: tornado design is not required"
    source = result.vt_source or site["vt_source"]
    details = [_SOURCE_LABELS[source]]
    if source == site["vt_source"] and site["vt_low_mph"] != site["vt_high_mph"]:
        lower_bound = units.format_number(site["vt_low_mph"], "mph")
        upper_bound = units.format_number(site["vt_high_mph"], "mph")
        relation = "upper bound of" if vt_mph == site["vt_high_mph"] else "range"
        details.append(f"{relation} {lower_bound} to {upper_bound}")
    if source != "user" and site["vt_mri_yr"]:
        details.append(f"{site['vt_mri_yr']:,} yr")
    return _describe_speed(result, "vt_mph", vt_mph, details, units)


def _describe_exposure(result: Calculation) -> str:
    is_from_land_cover = any(notice.code == EXPOSURE_FROM_COVER.code for notice in result.notices)
    basis = "most severe from land cover" if is_from_land_cover else result.site["exposure_basis"]
    supplied = _get_supplied_value(result, "exposure")
    if supplied and supplied != result.exposure:
        basis = f"the more severe of conflicting values; {supplied} was supplied"
    return _append_basis(f"{result.exposure}, in all directions", basis)


def _describe_risk_category(result: Calculation) -> str:
    site = result.site
    category = site["risk_category"]
    basis = site.get("risk_basis")
    supplied = _get_supplied_value(result, "risk_category")
    if supplied and supplied != category:
        evidence = "" if basis in (None, "stated") else f"{basis}; "
        basis = f"{evidence}{supplied} was supplied"
    if result.essential or site["essential"]:
        category += ", essential facility"
    return _append_basis(category, basis)


def _describe_plan_area(result: Calculation, units: UnitFormatter) -> str:
    ae_ft2 = result.site["ae_ft2"]
    if not ae_ft2:
        return "not supplied"
    basis = result.site.get("ae_basis")
    supplied_ft2 = _get_supplied_value(result, "ae_ft2")
    if supplied_ft2 and not math.isclose(supplied_ft2, ae_ft2):
        basis = f"the larger of conflicting values; {units.format_area(supplied_ft2)} was supplied"
    return _append_basis(units.format_area(ae_ft2), basis)


def has_supplied_speed(result: Calculation) -> bool:
    """Return whether V or VT is user-supplied."""
    return "user" in (_get_v_source(result), result.vt_source or result.site["vt_source"])


def get_speed_citation(result: Calculation) -> str | None:
    """Return the user's citation for the supplied speeds, if there is one."""
    return _get_supplied_value(result, "speed_source")


def _list_speed_citation(result: Calculation) -> LabeledTexts:
    if not has_supplied_speed(result):
        return []
    return [("Source of supplied speeds", get_speed_citation(result) or "not cited")]


def _list_terrain_data(result: Calculation) -> LabeledTexts:
    """Return Ke, and Kzt at the mean roof height or, with no building, its range over all heights."""
    pressures = result.velocity_pressures
    if result.dimensions:
        h_ft = result.dimensions.mean_roof_height_ft
        pressures = [min(pressures, key=lambda pressure: abs(pressure.height_ft - h_ft))]
    if not pressures:
        return []
    kzt = format_range([pressure.kzt for pressure in pressures])
    if result.dimensions:
        kzt += " at h"
    if is_assumed(result, "kzt"):
        kzt += " (assumed)"
    return [("Terrain factors", f"Kzt = {kzt}, Ke = {pressures[0].ke:.2f}")]


def _list_mwfrs_factors(result: Calculation) -> LabeledTexts:
    """Return the directionality and gust-effect factors of the building or, without one, of the rest."""
    loads: list[Traced] = [row for row in result.rows if row.direction]
    for structure in result.structures:
        loads += structure.rows
    loads = loads or [*result.rows, *result.forces]
    values_by_symbol = group_pairs(
        (factor.symbol, factor.value)
        for load in loads
        for key, trace in load.working.items()
        if key.startswith(list_hazards(result))
        for factor in trace.factors
    )
    entries = []
    for label, symbols in _MWFRS_FACTOR_SYMBOLS.items():
        texts = [
            f"{symbol} = {format_range(values_by_symbol[symbol])}"
            for symbol in symbols
            if symbol in values_by_symbol
        ]
        if texts:
            entries.append((label, ", ".join(texts)))
    return entries


def _format_gcpi(values: Sequence[float]) -> str:
    positive, negative = values
    if positive == -negative:
        return f"±{positive:.2f}" if positive else "0"
    return f"{positive:+.2f} and {negative:+.2f}"


def list_enclosures(result: Calculation) -> list[tuple[str, EnclosureClasses]]:
    """List each distinct classification with its segments' names, which are "" for the building."""
    enclosure = result.enclosure
    if not enclosure:
        return []
    if not enclosure.segments:
        return [("", enclosure)]
    groups = group_pairs(
        (segment.model_dump_json(exclude={"level"}), segment) for segment in enclosure.segments
    )
    return [(", ".join(segment.level for segment in group), group[0]) for group in groups.values()]


def _list_enclosure_data(result: Calculation) -> LabeledTexts:
    entries = []
    for segment_names, enclosure in list_enclosures(result):
        for label, class_name, symbol, values in (
            ("Wind enclosure", enclosure.wind, "GCpi", enclosure.gcpi),
            ("Tornado enclosure", enclosure.tornado, "GCpiT", enclosure.gcpit),
        ):
            if class_name and values:
                text = f"{class_name.replace('_', ' ')}, {symbol} = {_format_gcpi(values)}"
                entries.append((join_nonempty(label, segment_names, separator=": "), text))
    return entries


def _list_building_data(result: Calculation, units: UnitFormatter) -> LabeledTexts:
    dimensions = result.dimensions
    if not dimensions:
        return []
    length = units.format_length(dimensions.length_ft)
    width = units.format_quantity(dimensions.width_ft, "ft")
    height = units.format_quantity(dimensions.mean_roof_height_ft, "ft")
    velocity_pressures = [
        f"{symbol} = {units.format_number(pressure_psf, 'psf')} {units.get_label('psf')}"
        for symbol, pressure_psf in (("qh", result.qh_psf), ("qhT", result.qht_psf))
        if pressure_psf
    ]
    return [
        (
            "Main structure" if result.structures else "Building",
            f"{length} by {width} overall, h = {height}",
        ),
        ("Velocity pressure", ", ".join(velocity_pressures)),
    ]


def _list_shelter_requirement(result: Calculation) -> LabeledTexts:
    label = _SHELTER_REQUIREMENT_LABELS.get(result.site.get("shelter") or "")
    return [("Storm shelter", label)] if label and result.plan else []


def _list_supplied_parameters(result: Calculation, units: UnitFormatter) -> LabeledTexts:
    """Return the supplied options, overrides, dynamic properties and hill that change a load."""
    options = result.inputs.get("options", {})
    load_options = {key: options[key] for key in _LOAD_OPTION_KEYS if options.get(key)}
    return [
        (group.title, "; ".join(f"{label}: {text}" for label, text in group.entries))
        for group in list_input_groups(result.inputs | {"options": load_options}, units)
        if group.key in ("options", "overrides", "gust", "hill")
    ]


def _list_shelter_data(result: Calculation, units: UnitFormatter) -> LabeledTexts:
    shelter = result.shelter
    if not shelter:
        return []
    speed = units.format_quantity(shelter.speed_mph, "mph")
    extent = shelter.level or "the entire building"
    gcpi = _format_gcpi(shelter.gcpi) if shelter.gcpi else "unknown"
    return [
        ("Shelter speed", f"{speed} ({units.add_si_units(shelter.speed_basis)}), on {extent}"),
        ("Shelter exposure", f"{shelter.exposure}, GCpi = {gcpi}"),
        ("Shelter velocity pressure", describe_velocity_pressures(shelter, units)),
        ("Shelter roof live load", describe_roof_live_load(shelter, units)),
    ]


def list_design_data(result: Calculation, units: UnitFormatter) -> LabeledTexts:
    """List the wind and tornado design data to show on the construction documents."""
    v_details = [_SOURCE_LABELS[_get_v_source(result)]]
    vasd_mph = result.v_mph * math.sqrt(ASD_FACTOR)
    vasd = units.format_quantity(vasd_mph, "mph")
    return [
        ("Basic wind speed V", _describe_speed(result, "v_mph", result.v_mph, v_details, units)),
        ("Allowable stress Vasd", f"{vasd} (assumed)" if is_assumed(result, "v_mph") else vasd),
        ("Tornado speed VT", _describe_vt(result, units)),
        *_list_speed_citation(result),
        ("Risk Category", _describe_risk_category(result)),
        ("Effective plan area Ae", _describe_plan_area(result, units)),
        ("Exposure", _describe_exposure(result)),
        *_list_terrain_data(result),
        *_list_mwfrs_factors(result),
        *_list_enclosure_data(result),
        *_list_building_data(result, units),
        *_list_shelter_requirement(result),
        *_list_shelter_data(result, units),
        *_list_supplied_parameters(result, units),
    ]


def list_code_notes(result: Calculation) -> LabeledTexts:
    """List the notes on the site's governing code and on the IBC's storm shelter requirement."""
    return [
        (label, result.site[key])
        for key, label in _CODE_NOTE_LABELS.items()
        if result.site.get(key) and (result.plan or key != "shelter_note")
    ]


def list_remarks(result: Calculation, units: UnitFormatter) -> list[str]:
    """List the glazing requirements, uncovered loads and code notes that go with the design data."""
    remarks = []
    if result.enclosure and result.enclosure.glazing_protection:
        remarks.append(result.enclosure.glazing_protection)
    remarks += [f"Not covered. {text}" for text in result.not_covered]
    remarks += [f"{label}: {text}" for label, text in list_code_notes(result)]
    return [units.add_si_units(remark) for remark in remarks]


def format_notices(result: Calculation, units: UnitFormatter) -> list[Notice]:
    """Return the result's notices, with SI values added to their text in SI mode."""
    return [replace(notice, text=units.add_si_units(notice.text)) for notice in result.notices]


def format_printed_notices(result: Calculation, units: UnitFormatter) -> list[Notice]:
    """Return the notices for page 1 and for drawings, without instructions on the building file."""
    return [
        remove_instruction(notice)
        for notice in format_notices(result, units)
        if notice.code not in (*CHECKLIST_NOTICE_SUBJECTS, *_RESTATED_NOTICE_CODES)
    ]


def list_enclosure_remarks(result: Calculation) -> list[str]:
    """List why the tornado's enclosure classification differs, and any glazing requirement."""
    remarks = [
        f"{join_nonempty('Tornado enclosure', segment_names, separator=' of ')}: {enclosure.tornado_basis}"
        for segment_names, enclosure in list_enclosures(result)
        if enclosure.tornado_basis and enclosure.tornado != enclosure.wind
    ]
    if result.enclosure and result.enclosure.glazing_protection:
        remarks.append(result.enclosure.glazing_protection)
    return remarks


def partition_verified(notices: list[Notice]) -> tuple[list[Notice], list[Notice]]:
    """Return the notices of verified conflicts, which go beside the verdict, and the others."""
    verified = [notice for notice in notices if notice.code.endswith("_verified")]
    return verified, [notice for notice in notices if notice not in verified]
