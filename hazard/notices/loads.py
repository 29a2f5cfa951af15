"""Notices about a building's enclosure, its MWFRS loads, its return period and its shelter."""

from hazard.notices.instructions import append_instruction
from hazard.notices.notice import create_check, create_danger, create_info

GLAZING_UNPROTECTED = create_danger(
    "glazing_unprotected",
    "An essential facility must have impact-protected glazing (Section 32.12.3), so this design "
    "does not comply until it does. The pressures are for unprotected glazing.",
    "building.glazing_protected",
)
DEBRIS_GLAZING = create_check(
    "debris_glazing",
    "The site may be in a wind-borne debris region, where Section 26.12.3 requires protected "
    "glazing: V is at least 140 mph, or at least 130 mph within 1 mile of the coast with Exposure "
    "D upwind. Risk Category IV, and health care facilities in Risk Category III, use their own "
    "maps for this test. Other buildings use the Risk Category II map.",
    "building.glazing_protected",
)
DEBRIS_GLAZING_UNPROTECTED = create_danger(
    "debris_glazing_unprotected",
    "At V = {v_mph:g} mph, this hurricane-prone site is in a wind-borne debris region. The design "
    "does not comply until its glazing is protected (Section 26.12.3).",
    "building.glazing_protected",
)
ENCLOSURE_CAUTIOUS = create_check(
    "enclosure_cautious",
    "The openings classify the building as {found}. The supplied classification, {given}, is at "
    "least as severe and is used.",
    "building.enclosure",
)
BARELY_OPEN = append_instruction(
    create_check(
        "barely_open",
        "The building is partially open, but its listed openings are 20% or less of the wall "
        "area and may not vent a tornado's atmospheric pressure change. Tornado loads treat it "
        "as {found}.",
        "building.tornado_enclosure",
    )
)
PARTIALLY_OPEN = create_info(
    "partially_open",
    "The walls are more than 20% open, so tornado loads treat the building as partially open, "
    "with GCpiT = ±0.18.",
    "building.tornado_enclosure",
)
PROJECTED_WIDTH = create_danger(
    "projected_width",
    "Because projected_width is set, the MWFRS is loaded only on the plan's projected width. That "
    "omits walls that stand behind others, and reduces a base shear by {reduction:.0%}. ASCE 7 "
    "allows no reduction for shielding.",
    "options.projected_width",
)
PROJECTED_WIDTH_SAME = create_info(
    "projected_width_same",
    "Because projected_width is set, the MWFRS is loaded on the plan's projected width. No wall "
    "stands behind another, so no load is omitted.",
    "options.projected_width",
)
SHEAR_CENTER_ASSUMED = append_instruction(
    create_check(
        "shear_centre_assumed",
        "The torsional moment on this flexible building assumes eR = 0.15B in Eq. 27.3-4, which "
        "gives e = 0.15B.",
        "building.shear_centre_offset_ft",
    )
)
RIDGE_FORCE_IN_TORNADO = create_info(
    "ridge_force_in_tornado",
    "Chapter 32 does not permit Chapter 28, but it invokes Section 27.3.2, which requires the "
    "force parallel to the ridge of Section 28.3.7. That force is applied in the tornado case too, "
    "with qhT and KdT.",
)
END_WALLS_CLAD = append_instruction(
    create_info(
        "end_walls_clad",
        "The end walls are loaded as fully clad.",
        "building.frame_count",
    )
)
ALLOWABLE_STRESS = create_info(
    "allowable_stress",
    "Pressures and forces are for allowable stress design: 0.6 times strength level. Do not "
    "apply the 0.6 again. Velocity pressures and load combinations are unchanged.",
    "asd",
)
ALTERNATIVE_ASD_BARRED = create_info(
    "alternative_asd_barred",
    "Where tornado loads govern, the IBC's alternative allowable stress design load combinations "
    "(Section 1605.2) are not permitted (IBC 2024, Section 1605.1).",
)
EXTENDED_RETURN_PERIOD = create_check(
    "beyond_code",
    "Tornado loads use the selected return period of {mri_yr:,} years, which is longer than the "
    "code requires.",
    "site.mri_yr",
)
EXTENDED_SPEED_BELOW_CODE = create_danger(
    "chosen_below_code",
    "The {hazard} speed at the extended return period, {extended_mph:g} mph, is below the code's "
    "{code_mph:g} mph. Check it: a design must not use less than the code's speed.",
)
SHELTER_ESTIMATE = create_check(
    "shelter_estimate",
    "The shelter's pressures are an ESTIMATE, from ASCE 7-22's equations at the shelter's "
    "speed. They do not show that a design meets ICC 500.",
    "shelter",
)
SHELTER_VENTED = create_check(
    "shelter_vented",
    "The shelter's GCpi is ±0.18 instead of ±0.55. That is valid only if the shelter is vented for "
    "atmospheric pressure change, and is still enclosed with its largest door or window open.",
    "shelter.vented",
)
SHELTER_TOO_SMALL = create_check(
    "shelter_too_small",
    "The shelter requires {gross_ft2:,.0f} ft² of gross floor area, but its plan area is "
    "{plan_ft2:,.0f} ft².",
    "shelter.occupants",
)
