"""What is known of ICC 500 from secondary sources. The standard itself was not available."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from hazard.asce7.coefficient import Coefficient, PressureSign, SourceConfidence
from hazard.asce7.load_combinations import LoadCombination
from hazard.loads.trace.design_cases import ResolveFactor, TornadoCase, WindCase
from hazard.loads.trace.terms import Term

HIGHEST_ZONE_MPH = 250.0
KD = Coefficient(1.0, "ICC 500", "single")
KZT = Coefficient(1.0, "ICC 500 applies no topographic factor", "unconfirmed")
KE = Coefficient(1.0, "Section 26.9, which always permits Ke = 1")
# The magnitude of GCpi, by whether the shelter is vented for atmospheric pressure change.
_GCPI = {
    False: Coefficient(0.55, "ICC 500, not vented for atmospheric pressure change", "single"),
    True: Coefficient(
        0.18, "ICC 500, enclosed and vented for atmospheric pressure change", "single"
    ),
}

ROOF_LIVE_LOAD_PSF = Coefficient(100.0, "ICC 500, tornado shelter", "unconfirmed")
COMBINATIONS_MARK: SourceConfidence = "unconfirmed"
# `number` is that of the corresponding combination of ASCE 7 Sections 2.3.1 and 2.4.1.
COMBINATIONS = (
    LoadCombination("strength", "1a", ({"D": 1.4},)),
    LoadCombination("strength", "2a", ({"D": 1.2}, {"L": 1.6}, {"Lrt": 0.5})),
    LoadCombination("strength", "3a", ({"D": 1.2}, {"Lrt": 1.6}, {"L": 1.0, "Wt": 0.5})),
    LoadCombination("strength", "4a", ({"D": 1.2}, {"Wt": 1.0}, {"L": 1.0}, {"Lrt": 0.5})),
    LoadCombination("strength", "5a", ({"D": 0.9}, {"Wt": 1.0})),
    LoadCombination("allowable_stress", "3a", ({"D": 1.0}, {"Lrt": 1.0})),
    LoadCombination("allowable_stress", "4a", ({"D": 1.0}, {"L": 0.75}, {"Lrt": 0.75})),
    LoadCombination("allowable_stress", "5a", ({"D": 1.0}, {"Wt": 0.6})),
    LoadCombination(
        "allowable_stress", "6a", ({"D": 1.0}, {"L": 0.75}, {"Wt": 0.45}, {"Lrt": 0.75})
    ),
    LoadCombination("allowable_stress", "7a", ({"D": 0.6}, {"Wt": 0.6})),
)

# The usable area for each standing or seated occupant, by the type of shelter.
OCCUPANT_AREAS_FT2 = {
    "community": Coefficient(5.0, "a community shelter"),
    "residential": Coefficient(5.0, "a residential shelter", "single"),
    "dwelling": Coefficient(3.0, "a one- or two-family dwelling's shelter", "single"),
}
WHEELCHAIR_AREA_FT2 = 10.0
BED_AREA_FT2 = 30.0
OCCUPANTS_PER_WHEELCHAIR = 200
# The fraction of the gross area that is not usable, by furnishing.
UNUSABLE_FRACTIONS = {
    "open": Coefficient(0.15, "an open plan with no fixed seats", "single"),
    "loose": Coefficient(0.35, "loose furnishings", "unconfirmed"),
    "fixed": Coefficient(0.50, "concentrated furnishings or fixed seats", "unconfirmed"),
}


class Missile(NamedTuple):
    """The speeds of the 15-lb 2×4 test missile, and the confidence in their source."""

    wall_mph: int
    roof_mph: int
    confidence: SourceConfidence | None


# By the design speed of the zone, in mph.
MISSILES = {
    130: Missile(80, 53, "unconfirmed"),
    160: Missile(84, 56, "unconfirmed"),
    200: Missile(90, 60, "unconfirmed"),
    250: Missile(100, 67, None),
}


def count_required_wheelchairs(occupant_count: int) -> int:
    """Return the number of wheelchair spaces that a community shelter requires."""
    return math.ceil(occupant_count / OCCUPANTS_PER_WHEELCHAIR)


def compute_usable_area_ft2(
    shelter_type: str, occupant_count: int, wheelchair_count: int, bed_count: int
) -> float:
    """Compute the usable floor area that a tornado shelter requires.

    Args:
        shelter_type: "community", "residential" or "dwelling".
        occupant_count: The occupant load, including those in wheelchairs and beds.
        wheelchair_count: The occupants in wheelchairs.
        bed_count: The occupants in beds.

    Returns:
        The area in ft².
    """
    standing_count = occupant_count - wheelchair_count - bed_count
    standing_ft2 = OCCUPANT_AREAS_FT2[shelter_type].value * standing_count
    return standing_ft2 + WHEELCHAIR_AREA_FT2 * wheelchair_count + BED_AREA_FT2 * bed_count


@dataclass(frozen=True, eq=False)
class ShelterWind(WindCase):
    """Chapters 26 to 30 at the shelter's speed, with Kd = 1.

    Attributes:
        is_vented: Whether the shelter is vented for atmospheric pressure change.
        exposure_confidence: The source confidence of an assumed Exposure C, or None if the
            exposure is supplied or comes from the site.
    """

    is_vented: bool
    exposure_confidence: SourceConfidence | None

    def compute_kz(self, z_ft: float) -> Coefficient:
        """Return Kz (Table 26.10-1), with the confidence of an assumed exposure."""
        kz = super().compute_kz(z_ft)
        if self.exposure_confidence is None:
            return kz
        return Coefficient(
            kz.value, f"ICC 500's use of Exposure C, in {kz.source}", self.exposure_confidence
        )

    def resolve_kd(
        self, resolve_factor: ResolveFactor, kd: Coefficient, kdt: Coefficient | None
    ) -> Term:
        """Return Kd = 1 for every surface, or its override."""
        return resolve_factor("Kd", "kd", KD)

    def get_gcpi(self, enclosure_class: str, pressure_sign: PressureSign) -> Coefficient:
        """Return the shelter's GCpi, which is negative for the maximum net pressure."""
        gcpi = _GCPI[self.is_vented]
        return gcpi._replace(value=-gcpi.value) if pressure_sign == "max" else gcpi


class ShelterTornado(TornadoCase):
    """Chapter 32 at the shelter's speed, with KdT = 1 on every surface."""

    def resolve_kd(
        self, resolve_factor: ResolveFactor, kd: Coefficient, kdt: Coefficient | None
    ) -> Term:
        """Return KdT = 1 for every surface, or its override."""
        return resolve_factor("KdT", "kdt", KD)
