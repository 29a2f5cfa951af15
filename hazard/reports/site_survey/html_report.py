"""Render the site survey report as one self-contained, printable HTML page."""

from typing import Any

from hazard.assessment.messages import SOURCE_NAMES
from hazard.reports.rendering import format_version_and_date, render_template
from hazard.reports.site_survey.land_cover_map import draw_land_cover_map
from hazard.reports.site_survey.terrain_profile import draw_terrain_profile
from hazard.site.terrain.analysis import TerrainAnalysis


def render_survey_report(survey: dict[str, Any], terrain: TerrainAnalysis) -> str:
    """Render the site survey report.

    Args:
        survey: The survey result, as JSON-compatible values.
        terrain: The terrain analysis, for the land cover map and the elevation profile.

    Returns:
        An HTML document with no external resources.
    """
    land_cover_map = None
    if terrain.land_cover and terrain.exposure_low:
        land_cover_map = draw_land_cover_map(
            terrain, survey["site_lat"], survey["site_lon"], survey["height_ft"]
        )
    profile = None
    if terrain.profile and terrain.governing_sector:
        profile = draw_terrain_profile(terrain.profile, terrain.governing_sector)
    return render_template(
        "survey.html",
        survey=survey,
        generated_by=format_version_and_date(),
        source_names=SOURCE_NAMES,
        land_cover_map=land_cover_map,
        profile=profile,
    )
