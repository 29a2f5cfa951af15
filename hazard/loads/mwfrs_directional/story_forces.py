"""The force, shear and overturning moment at each story."""

from typing import Any, NamedTuple

from hazard.loads.mwfrs_directional.diaphragms import Diaphragm, DiaphragmLayout
from hazard.loads.mwfrs_directional.force_distribution import FloorLoads
from hazard.loads.mwfrs_directional.totals import DirectionLoads
from hazard.loads.trace.load_collector import collect_factor_flags, select_governing_hazard
from hazard.loads.trace.loaded_building import LoadedBuilding
from hazard.results import DIRECTION_LABELS, DiaphragmStory, Story


class _StoryResultants(NamedTuple):
    """The force on a floor, the shear just below it, and the overturning moment about it."""

    height_ft: float
    force_lb: float
    shear_lb: float
    overturning_lb_ft: float

    def compute_moment_lb_ft(self, z_ft: float) -> float:
        """Return the overturning moment of these loads about the lower height `z_ft`."""
        return self.overturning_lb_ft + self.shear_lb * (self.height_ft - z_ft)


def _accumulate_stories(floor_loads: FloorLoads) -> dict[Diaphragm, _StoryResultants]:
    """Sum the loads from each roof down, through the diaphragms that support it."""
    resultants: dict[Diaphragm, _StoryResultants] = {}
    for diaphragm, load in reversed(floor_loads.items()):
        shear_lb = load.force_lb
        overturning_lb_ft = load.overturning_lb_ft
        for above in diaphragm.supported:
            shear_lb += resultants[above].shear_lb
            overturning_lb_ft += resultants[above].compute_moment_lb_ft(diaphragm.height_ft)
        resultants[diaphragm] = _StoryResultants(
            diaphragm.height_ft, load.force_lb, shear_lb, overturning_lb_ft
        )
    return resultants


def _sum_story(
    resultants: dict[Diaphragm, _StoryResultants], diaphragms: list[Diaphragm], z_ft: float
) -> _StoryResultants:
    """Return the resultants at `z_ft` of `diaphragms`, which are at or next above that height."""
    parts = [resultants[diaphragm] for diaphragm in diaphragms]
    return _StoryResultants(
        z_ft,
        force_lb=sum(part.force_lb for part in parts if part.height_ft == z_ft),
        shear_lb=sum(part.shear_lb for part in parts),
        overturning_lb_ft=sum(part.compute_moment_lb_ft(z_ft) for part in parts),
    )


def _list_lowest_diaphragms(layout: DiaphragmLayout, z_ft: float) -> list[Diaphragm]:
    """Return the diaphragms at or above `z_ft` whose supports are below it."""
    if not z_ft:
        return layout.diaphragms[:1]
    return [
        diaphragm
        for support in layout.diaphragms
        for diaphragm in support.supported
        if support.height_ft < z_ft <= diaphragm.height_ft
    ]


def add_story_forces(
    loaded: LoadedBuilding, layout: DiaphragmLayout, loads: DirectionLoads
) -> None:
    """Add the story forces of load case 1 (Fig. 27.3-8) and of the minimum load (Section 27.1.5).

    Args:
        loaded: The structure, which has floors.
        layout: Its diaphragms.
        loads: Its forces for one wind direction.
    """
    collector = loaded.collector
    if not loads.shears:
        collector.not_covered.append(
            f"Story forces with wind {DIRECTION_LABELS[loads.direction.name]}: the base shear in "
            "that direction is not covered."
        )
        return
    stories = {case: _accumulate_stories(floors) for case, floors in loads.floor_loads.items()}
    minimum_stories = _accumulate_stories(loads.minimum_floor_loads)
    caveat_fields = collect_factor_flags(loads.shears.values())

    def build_fields(diaphragms: list[Diaphragm], z_ft: float) -> dict[str, Any]:
        wind = _sum_story(stories[collector.wind], diaphragms, z_ft)
        minimum = _sum_story(minimum_stories, diaphragms, z_ft)
        tornado = None
        if collector.tornado:
            tornado = _sum_story(stories[collector.tornado], diaphragms, z_ft)
        tornado_shear_lb = tornado.shear_lb if tornado else None
        return {
            "height_ft": z_ft,
            "direction": loads.direction.name,
            "wind_lb": wind.force_lb,
            "tornado_lb": tornado.force_lb if tornado else None,
            "minimum_lb": minimum.force_lb,
            "wind_shear_lb": wind.shear_lb,
            "tornado_shear_lb": tornado_shear_lb,
            "minimum_shear_lb": minimum.shear_lb,
            "wind_overturning_lb_ft": wind.overturning_lb_ft,
            "tornado_overturning_lb_ft": tornado.overturning_lb_ft if tornado else None,
            "minimum_overturning_lb_ft": minimum.overturning_lb_ft,
            "governs": select_governing_hazard(
                max(wind.shear_lb, minimum.shear_lb), tornado_shear_lb, "max"
            ),
            **caveat_fields,
        }

    for z_ft in loaded.shape.floors_ft:
        lowest_diaphragms = _list_lowest_diaphragms(layout, z_ft)
        diaphragm_stories = [
            DiaphragmStory(
                **build_fields([diaphragm], z_ft),
                name=diaphragm.name,
                levels=layout.list_segment_names(diaphragm),
                reference_point_ft=diaphragm.user_point_ft,
                breadth_ft=diaphragm.measure_breadth_ft(loads.direction.axis),
            )
            for diaphragm in lowest_diaphragms
            if z_ft and diaphragm.height_ft == z_ft
        ]
        collector.storeys.append(
            Story(**build_fields(lowest_diaphragms, z_ft), diaphragms=diaphragm_stories)
        )
