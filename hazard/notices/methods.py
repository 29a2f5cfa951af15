"""Notices about the less common roofs, structures and load methods."""

from hazard.notices.notice import create_check, create_info

ENVELOPE_NOT_COVERED = create_check(
    "envelope_not_covered",
    "Chapter 28 does not apply, so only the loads of Chapter 27 are given: {reason}",
    "options.envelope",
)
COMPARISON_NOT_COVERED = create_check(
    "comparison_not_covered", "Other codes are not compared: {reason}", "options.compare_codes"
)
COMPARISON_IN_HURRICANE_REGION = create_check(
    "comparison_in_hurricane_region",
    "The other codes' speeds use a return period conversion that is not valid where hurricanes "
    "govern, and is likely to overstate the 50-year speed at this site. Supply that speed.",
    "comparison.v50_mph",
)
ARCH_STEEP_AT_SPRINGLINE = create_check(
    "arch_steep_at_springline",
    "The arch's slope at its springline is {slope_deg:.0f}°, but the figures used for zone C end "
    "at 45°. Their values at 45° are used.",
    "building.roof_rise_ft",
)
DOME_WALLS = create_check(
    "dome_walls",
    "Chapters 27 and 30 have no figure for a round wall. The wall under a dome is loaded as flat "
    "walls, which overstates its drag, and all of its C&C is in zone 5.",
    "building.roof",
)
SPANS_FRAME_ASSUMED = create_check(
    "spans_frame_assumed",
    "Chapter 27 has no figure for a {roof} roof. Its MWFRS loads are an assumption that the "
    "engineer must accept: each span is loaded as an isolated roof, with no shielding.",
    "building.roof",
)
SAWTOOTH_STEEP = create_check(
    "sawtooth_steep",
    "The C&C coefficients for a sawtooth roof are confirmed only up to a slope of 30°, and this "
    "roof's slope is {slope_deg:g}°.",
    "building.roof_slope_deg",
)
MANSARD_CLADDING_ASSUMED = create_check(
    "mansard_cladding_assumed",
    "No figure defines the C&C zones of a mansard roof, so they are assumed: the top is zoned as "
    "a flat roof, and the slopes use the more severe corner zone of a wall and of a steep roof.",
    "building.roof",
)
TORNADO_BY_EXTENSION = create_info(
    "tornado_by_extension",
    "Chapter 32 has no equation for {subject}. The tornado loads extend the standard: they use "
    "the wind equation with the tornado's speed and factors.",
)
GROUND_SOLAR_DAMPING = create_check(
    "ground_solar_damping",
    "{name} is assumed to have 1% damping. Lower damping would increase its loads.",
    "{key}.gust.damping_ratio",
)
PAVERS_LIFT = create_check(
    "pavers_lift",
    "{name}: the uplift, up to {uplift_psf:.0f} psf at strength level, exceeds 0.9 times the "
    "pavers' weight of {weight_psf:g} psf. Restrain them, or show a lower net uplift by test.",
    "{key}.weight_psf",
)
