"""The occupancy code schemes agree with each other."""

import pytest

from hazard.site.occupancy import occupancy_types
from hazard.site.occupancy.occupancy_parsing import parse_occupancy

# From the AIR column of OED's occupancy table, as runs: first AIR code, first OED code, length.
AIR_RUNS = [
    (301, 1050, 7), (311, 1100, 6), (317, 1108, 1), (318, 1113, 2), (321, 1150, 10),
    (331, 1119, 1), (335, 1120, 2), (341, 1200, 2), (343, 1210, 1), (344, 1220, 1),
    (345, 1230, 2), (351, 1250, 6), (361, 1300, 5), (366, 1122, 1), (371, 1123, 1),
    (372, 1350, 4), (400, 2000, 1), (401, 2050, 9), (414, 2100, 12), (429, 2150, 6),
    (438, 2200, 9), (449, 2250, 4), (455, 2300, 6), (463, 2350, 3), (470, 2400, 5),
    (475, 2450, 1), (476, 2500, 1), (479, 2530, 1), (480, 2550, 1), (481, 2560, 1),
    (482, 2600, 1), (483, 2650, 1), (484, 2700, 1), (488, 2780, 1), (900, 3000, 10),
    (1001, 1401, 12),
]  # fmt: skip
# From Guy Carpenter's mapping, without the ATC codes that are more specific than their OED code.
ATC_TO_OED = {
    1: 1051, 2: 1052, 3: 1053, 4: 1054, 5: 1101, 6: 1102, 7: 1103, 8: 1104, 9: 1105, 10: 1108,
    11: 1113, 12: 1151, 13: 1152, 14: 1153, 15: 1154, 16: 1155, 17: 1156, 19: 1158, 20: 1351,
    21: 1159, 22: 1200, 23: 1210, 24: 1220, 25: 1230, 26: 1250, 27: 1251, 28: 1252, 29: 1253,
    30: 1300, 31: 1301, 32: 1302, 33: 1303, 34: 1304, 35: 1123, 36: 1350, 37: 1100, 38: 1150,
    39: 1100, 40: 1051, 41: 1051, 42: 1055, 43: 1055, 44: 1120, 45: 1150, 46: 1150, 47: 1119,
    48: 1108, 52: 1053, 53: 1100, 54: 1230,
}  # fmt: skip
AIR_TO_OED = {
    air + offset: oed + offset for air, oed, length in AIR_RUNS for offset in range(length)
}


@pytest.mark.parametrize(("scheme", "mapping"), [("AIR", AIR_TO_OED), ("ATC", ATC_TO_OED)])
def test_code_matches_oed_equivalent(scheme, mapping):
    actual = {code: parse_occupancy(f"{scheme} {code}").confirmed_type for code in mapping}
    assert actual == {
        code: parse_occupancy(f"OED {oed}").confirmed_type for code, oed in mapping.items()
    }
    assert occupancy_types.UNKNOWN not in actual.values()


@pytest.mark.parametrize(
    "codes",
    [
        "OED 1158, AIR 329, ATC 18, ATC 19, NAICS 324110",  # petroleum
        "OED 1154, OED 2200, AIR 325, AIR 438, ATC 15, IND3, NAICS 325180",  # chemicals
        "OED 1153, OED 2150, OED 2153, AIR 324, ATC 14, NAICS 325412",  # includes drugs
        "OED 1156, OED 2300, OED 2301, AIR 327, ATC 17, IND5, NAICS 3344",  # includes semiconductors
    ],
)
def test_hazardous_industry_reaches_category_iv(codes):
    assert {parse_occupancy(code).confirmed_type for code in codes.split(", ")} == {
        occupancy_types.HAZARDOUS
    }
