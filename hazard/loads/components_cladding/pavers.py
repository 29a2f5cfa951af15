"""The uplift on loose-laid roof pavers: Section 30.12, extended to tornado loads."""

from functools import partial

from hazard.asce7.coefficient import NotCoveredError, PressureSign
from hazard.building.geometry.segment import BuildingSegment
from hazard.building.schema.pavers import Paver
from hazard.loads.components_cladding import coefficients
from hazard.loads.trace.design_cases import DesignCase
from hazard.loads.trace.item_loads import calculate_items, enumerate_items
from hazard.loads.trace.load_collector import CLADDING_MINIMUM_SECTION
from hazard.loads.trace.loaded_building import LoadedBuilding
from hazard.loads.trace.terms import Term
from hazard.notices import methods as methods_notices
from hazard.results import RowLabel

_EQUATIONS = ("Eq. 30.12-1", "Eq. 30.12-1, extended")
_MAX_SLOPE_DEG = 7
_DEAD_LOAD_FACTOR = 0.9
_NET_UPLIFT_NOTE = (
    "A paver's net uplift uses the roof's GCp and no internal pressure. A tested CLnet is usually "
    "lower, and may override that GCp."
)


def _compute_uplift(
    loaded: LoadedBuilding,
    paver: Paver,
    drawn_zone: str,
    case: DesignCase,
    pressure_sign: PressureSign,
) -> Term:
    shape = loaded.shape
    pressures = []
    for zone in coefficients.list_possible_zones(loaded, drawn_zone):
        standard = partial(
            coefficients.compute_roof_gcp, shape, zone, paver.area_ft2, pressure_sign
        )
        cl_net = loaded.factors.resolve_factor(
            "CLnet", coefficients.GCP_OVERRIDE_NAMES[pressure_sign], standard
        )
        cl_net = loaded.factors.apply_kvt(case, cl_net, shape.roof_shape.get_uplift_kvt(zone))
        pressures.append(
            loaded.compute_qh(case) * loaded.resolve_cladding_kd(case, zone, True) * cl_net
        )
    return coefficients.select_governing_pressure(pressures, pressure_sign)


def _list_paved_segments(loaded: LoadedBuilding, key: str, paver: Paver) -> list[BuildingSegment]:
    segments = loaded.shape.segments
    if paver.level:
        segments = [loaded.get_segment(paver.level, f"{key}.level")]
    if loaded.is_open:
        raise NotCoveredError("Section 30.12 does not cover pavers on an open building.")
    min_slope_deg = min(segment.roof_shape.slope_deg for segment in segments)
    if min_slope_deg > _MAX_SLOPE_DEG:
        raise NotCoveredError(
            f"Section 30.12 covers pavers on a roof_slope_deg of up to {_MAX_SLOPE_DEG}°, not "
            f"{min_slope_deg:g}°. List them as a roof component instead."
        )
    return [segment for segment in segments if segment.roof_shape.slope_deg <= _MAX_SLOPE_DEG]


def _add_paver_rows(loaded: LoadedBuilding, key: str, paver: Paver) -> None:
    collector = loaded.collector
    first_row_index = len(collector.rows)
    notes = [_NET_UPLIFT_NOTE]
    if paver.weight_psf:
        notes.insert(0, f"{paver.name}: the pavers weigh {paver.weight_psf:g} psf.")
    for segment in _list_paved_segments(loaded, key, paver):
        loaded_segment = loaded.with_segment(segment)
        for zone in coefficients.list_roof_zones(loaded_segment):
            label = RowLabel(
                system="equipment",
                name=paver.name,
                surface="paver",
                zone=zone,
                part="uplift",
                area_ft2=paver.area_ft2,
                level=segment.name if len(loaded.shape.segments) > 1 else None,
            )
            compute_uplift = partial(_compute_uplift, loaded_segment, paver, zone)
            collector.add_row(
                label,
                _EQUATIONS,
                compute_uplift,
                minimum=CLADDING_MINIMUM_SECTION,
                only="min",
                notes=notes,
            )
    rows = collector.rows[first_row_index:]
    uplift_psf = -min(min(row.wind_min_psf, row.tornado_min_psf or 0) for row in rows)
    if paver.weight_psf and _DEAD_LOAD_FACTOR * paver.weight_psf < uplift_psf:
        collector.notices.append(
            methods_notices.PAVERS_LIFT.fill_placeholders(
                key=key, name=paver.name, weight_psf=paver.weight_psf, uplift_psf=uplift_psf
            )
        )
    if collector.tornado:
        collector.notices.append(
            methods_notices.TORNADO_BY_EXTENSION.fill_placeholders(subject="roof pavers")
        )


def add_paver_loads(loaded: LoadedBuilding) -> None:
    """Add the uplift of Eq. 30.12-1 for each `[[pavers]]` table of the building file.

    Raises:
        InputError: A `level` names no segment.
    """
    calculate_items(
        loaded.collector,
        enumerate_items("pavers", loaded.file.pavers),
        lambda key, paver: _add_paver_rows(loaded.with_item_overrides(key, paver), key, paver),
    )
