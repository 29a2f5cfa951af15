"""The `[overrides]` table: user-supplied coefficients that replace the standard's."""

from hazard.building.schema.fields import (
    FileTable,
    Multiplier,
    NegativeCoefficient,
    PositiveCoefficient,
    SignedCoefficient,
    Solidity,
    define_key,
)


class Overrides(FileTable):
    """Each value replaces a coefficient wherever it is used, and is shown as overridden."""

    kz: Multiplier | None = define_key(
        "Velocity pressure exposure coefficient Kz, at every height.", None
    )
    kztor: Multiplier | None = define_key(
        "Tornado velocity pressure exposure coefficient KzTor, at every height.", None
    )
    ke: Multiplier | None = define_key("Ground elevation factor Ke.", None)
    kd: Multiplier | None = define_key("Wind directionality factor Kd.", None)
    kdt: Multiplier | None = define_key("Tornado directionality factor KdT.", None)
    kvt: Multiplier | None = define_key("Tornado vertical wind factor KvT, for uplift.", None)
    g: Multiplier | None = define_key("Gust-effect factor G.", None)
    gt: Multiplier | None = define_key("Tornado gust-effect factor GT.", None)
    ri: Multiplier | None = define_key("Internal pressure reduction factor Ri.", None)
    gcpi_positive: PositiveCoefficient | None = define_key("Positive GCpi.", None)
    gcpi_negative: NegativeCoefficient | None = define_key("Negative GCpi.", None)
    gcpit_positive: PositiveCoefficient | None = define_key("Positive GCpiT.", None)
    gcpit_negative: NegativeCoefficient | None = define_key("Negative GCpiT.", None)
    cp_windward: PositiveCoefficient | None = define_key("Cp of a windward wall.", None)
    cp_leeward: NegativeCoefficient | None = define_key("Cp of a leeward wall.", None)
    cp_side: NegativeCoefficient | None = define_key("Cp of a side wall.", None)
    cp_roof_max: SignedCoefficient | None = define_key(
        "The greater Cp of a roof strip or a windward slope.", None
    )
    cp_roof_min: SignedCoefficient | None = define_key(
        "The lesser Cp of a roof strip or a windward slope.", None
    )
    cp_leeward_roof: SignedCoefficient | None = define_key("Cp of a leeward slope.", None)
    cp_under_overhang: PositiveCoefficient | None = define_key(
        "Cp under a windward overhang.", None
    )
    cp_underside_max: SignedCoefficient | None = define_key("The greater Cp of an underside.", None)
    cp_underside_min: SignedCoefficient | None = define_key("The lesser Cp of an underside.", None)
    gcpn_windward: PositiveCoefficient | None = define_key("GCpn of a windward parapet.", None)
    gcpn_leeward: NegativeCoefficient | None = define_key("GCpn of a leeward parapet.", None)
    eccentricity_ratio: PositiveCoefficient | None = define_key("e/B in load cases 2 and 4.", None)
    cn_windward_a: SignedCoefficient | None = define_key(
        "CN of a free roof's windward half, case A.", None
    )
    cn_windward_b: SignedCoefficient | None = define_key(
        "CN of a free roof's windward half, case B.", None
    )
    cn_leeward_a: SignedCoefficient | None = define_key(
        "CN of a free roof's leeward half, case A.", None
    )
    cn_leeward_b: SignedCoefficient | None = define_key(
        "CN of a free roof's leeward half, case B.", None
    )
    cn_strip_a: SignedCoefficient | None = define_key("CN of a free roof's strips, case A.", None)
    cn_strip_b: SignedCoefficient | None = define_key("CN of a free roof's strips, case B.", None)
    cn_positive: PositiveCoefficient | None = define_key("Positive CN of a free roof's C&C.", None)
    cn_negative: NegativeCoefficient | None = define_key("Negative CN of a free roof's C&C.", None)
    gcp_positive: PositiveCoefficient | None = define_key("Positive GCp, in all zones.", None)
    gcp_negative: NegativeCoefficient | None = define_key("Negative GCp, in all zones.", None)
    gcp_inner_negative: NegativeCoefficient | None = define_key(
        "Negative GCp on a parapet's roof side.", None
    )
    gcr_lateral: PositiveCoefficient | None = define_key(
        "GCr for the lateral force on rooftop equipment.", None
    )
    gcr_uplift: NegativeCoefficient | None = define_key(
        "GCr for uplift on rooftop equipment.", None
    )
    gcrn_nominal: PositiveCoefficient | None = define_key("Nominal GCrn of tilted panels.", None)
    gamma_a: Multiplier | None = define_key("γa of parallel panels.", None)
    gamma_c: Multiplier | None = define_key("γc of tilted panels.", None)
    gamma_e: Multiplier | None = define_key("γE at an array's edge.", None)
    gamma_p: Multiplier | None = define_key("γp of tilted panels.", None)
    cf: Multiplier | None = define_key("Cf of a structure, or of a building's supports.", None)
    gcgn_static: PositiveCoefficient | None = define_key(
        "Static GCgn of ground-mounted panels.", None
    )
    gcgn_dynamic: PositiveCoefficient | None = define_key(
        "Dynamic GCgn of ground-mounted panels.", None
    )
    gcgm_static: PositiveCoefficient | None = define_key(
        "Static GCgm of ground-mounted panels.", None
    )
    gcgm_dynamic: PositiveCoefficient | None = define_key(
        "Dynamic GCgm of ground-mounted panels.", None
    )
    envelope_least_kz: Multiplier | None = define_key("Chapter 28: the minimum Kz.", None)
    envelope_strip_over_a: Multiplier | None = define_key(
        "Chapter 28: the width of an end zone, divided by a.", None
    )
    envelope_loaded_share: Solidity | None = define_key(
        "Chapter 28: the fraction of the building that a torsional case loads in full.", None
    )
