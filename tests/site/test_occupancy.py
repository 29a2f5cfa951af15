"""Risk categories from occupancy text. Expected values are from IBC 2024 Table 1604.5."""

import pytest
from openpyxl import Workbook

import hazard
from hazard.site.occupancy import occupancy_types
from hazard.site.occupancy.occupancy_parsing import parse_occupancy
from hazard.site.occupancy.use_map import read_use_map

JOPLIN = {"lat": 37.08, "lon": -94.51, "exposure": "C"}


def get_category_range(use, **options):
    result = hazard.lookup(**JOPLIN, use=use, **options)
    return " to ".join(dict.fromkeys([result.risk_category_low, result.risk_category]))


OCCUPANCIES_BY_RANGE = {
    "IV": """Hospital, GENERAL MEDICAL AND SURGICAL HOSPITALS, University Hospital, nursing_home,
        Skilled Nursing Facility, Firehouse, fire station garage, Church Street Fire Station,
        Sheriff's Office, Emergency Response, office / hospital, Hospital - Psychiatric, COM6, EFFS,
        RES6, NAICS 622110, OED 1106, ATC 49, I-2, air traffic control tower, Electric Utility""",
    "III to IV": "county jail, NAICS 922140, wastewater_plant",
    "III": "school of 600, High School (251 students), college for 501, theatre with 301 seats",
    "II to III": """school, school of 250, college for 500, Pre-K - 12 Schools, school gym, Group E,
        Colleges/Universities, place_of_worship, EDU1, OED 1230, day care centre""",
    "II": """Animal Hospital, Hospital (animal), hospitality, hospital car park, driving school,
        Single Family Dwelling, warehouse, Office/Retail, RES1-1SNB, res3a, COM10, post office""",
    "I to II": "barn, AGR1",
    "II to IV": """clinic, COM7, OED 1105, ATC 9, assisted_living, RES5, power plant, solar farm,
        chlorine storage, IND3, NAICS 221310, hospital supply warehouse, pump house, A-3/B""",
    "I to IV": "yes, unknown, widgets, 622110, 1106, E, shelter, former hospital, non-residential",
}


@pytest.mark.parametrize("expected", OCCUPANCIES_BY_RANGE)
def test_occupancy_gives_category_range(expected):
    uses = [use.strip() for use in OCCUPANCIES_BY_RANGE[expected].split(",")]
    assert {use: get_category_range(use) for use in uses} == dict.fromkeys(uses, expected)


@pytest.mark.parametrize(
    ("use", "ft2_per_person"),
    [("shop", 60), ("office", 150), ("apartments", 200), ("warehouse", 500)],
)
def test_area_for_5000_occupants_allows_category_iii(use, ft2_per_person):
    assert get_category_range(use, ae_ft2=5_000 * ft2_per_person) == "II"
    assert get_category_range(use, ae_ft2=5_000 * ft2_per_person + 1) == "II to III"


DESCRIPTIONS_BY_RANGE = {
    "II": """Personal Services (Health/Beauty, Dry Cleaning, etc)|Electric Vehicle Charging Station|
        Single-family residence (owner occupied)|STORES, ONE STORY|3 bed house|APT 7-30 UNITS|
        0100 - SINGLE FAMILY RESIDENTIAL|Non-Refrigerated Warehouse|Office Bldg - Low Rise|Shoe store|
        Convenience Store with Gas Station|Warehouse on Hospital Rd|Office across from fire station|
        house with safe room|Parking for hospital|COM4 Professional/Technical Services|OED 1115""",
    # A word is unrecognized, or the high-risk noun is not the head noun.
    "II to IV": """Cell House|Guard House|Juvenile Home|Residential Facility|Home with 60 beds|
        Apparatus Garage|Acid Storage|Coroner's Office|Non-secure residential|Office / Zorp|
        Warehouse (H-3)|R-2 Assisted Living|Hospital Laundry|Clinic of Mercy Hospital|
        Clinic, Mercy Hospital|Clinic - Hospital Based|Police & Fire Credit Union|Hospital District|
        Mercy Hospital, Outpatient Clinic|Office near a bank with a 911 desk|
        probably hospital|Office?|
        Fire Dept Training Tower|NAICS 531120|NAICS 493190|AIR 329|OED 2201|GOV1""",
    "I to IV": "4 Hospital Rd|Owned by Mercy Hospital|Affiliate of Mercy Hospital|911",
    "IV": """University of Iowa Hospital|City of Tulsa Fire Station No. 4|Commercial - Hospital|
        Hospital (General Medical & Surgical)|Hospital for Sick Children|25-bed hospital|Police/Fire|
        Fire Dept. Station 4|Police Station No. 2|
        Mercy Hospital with parking garage|community storm shelter|School with emergency shelter|
        COM1, COM6""",
    "II to III": """school with a storm shelter|Elementary School (FEMA safe room)|Public High School|
        School w/ tornado shelter|School without a storm shelter|Middle school grades 6-8""",
    "III": "high school of 900 with an ICC 500 storm shelter",
}


@pytest.mark.parametrize("expected", DESCRIPTIONS_BY_RANGE)
def test_category_requires_unambiguous_text(expected):
    uses = [use.strip() for use in DESCRIPTIONS_BY_RANGE[expected].split("|")]
    assert {use: get_category_range(use) for use in uses} == dict.fromkeys(uses, expected)


PORTFOLIO_MANAGER_TYPES = """
    Adult Education|Ambulatory Surgical Center|Aquarium|Automobile Dealership|Vehicle Dealership|
    Bank Branch|Bar/Nightclub|Barracks|Bowling Alley|Casino|College/University|
    Convenience Store with Gas Station|Convenience Store without Gas Station|Convention Center|
    Courthouse|Data Center|Distribution Center|Drinking Water Treatment & Distribution|
    Electric Vehicle Charging Station|Enclosed Mall|Energy/Power Station|Fast Food Restaurant|
    Financial Office|Fire Station|Fitness Center/Health Club/Gym|Food Sales|Food Service|
    Hospital (General Medical & Surgical)|Hotel|Ice/Curling Rink|Indoor Arena|K-12 School|
    Laboratory|Library|Lifestyle Center|Mailing Center/Post Office|Manufacturing/Industrial Plant|
    Medical Office|Mixed Use Property|Movie Theater|Multifamily Housing|Museum|
    Non-Refrigerated Warehouse|Office|Other - Education|Other - Entertainment/Public Assembly|
    Other - Lodging/Residential|Other - Mall|Other - Public Services|Other - Recreation|
    Other - Restaurant/Bar|Other - Services|Other - Specialty Hospital|Other/Specialty Hospital|
    Other - Stadium|Other - Technology/Science|Other - Utility|
    Outpatient Rehabilitation/Physical Therapy|Parking|Performing Arts|
    Personal Services (Health/Beauty, Dry Cleaning, etc.)|Police Station|Pre-school/Daycare|
    Prison/Incarceration|Race Track|Refrigerated Warehouse|
    Repair Services (Vehicle, Shoe, Locksmith, etc.)|Residence Hall/Dormitory|
    Residential Care Facility|Restaurant|Retail Store|Roller Rink|Self-Storage Facility|
    Senior Care Community|Senior Living Community|Single Family Home|Social/Meeting Hall|
    Stadium (Closed)|Stadium (Open)|Strip Mall|Supermarket/Grocery Store|Swimming Pool|
    Transportation Terminal/Station|Urgent Care/Clinic/Other Outpatient|Veterinary Office|
    Vocational School|Wastewater Treatment Plant|Wholesale Club/Supercenter|Worship Facility|Zoo|
    Heated Swimming Pool|Multifamily HR (10+)|Vehicle Repair Services
"""


def test_every_portfolio_manager_type_is_recognized():
    unrecognized_types = (occupancy_types.UNKNOWN, occupancy_types.UNCONFIRMED)
    texts = [text.strip() for text in PORTFOLIO_MANAGER_TYPES.split("|")]
    assert [
        text for text in texts if parse_occupancy(text).confirmed_type in unrecognized_types
    ] == []


def test_unconfirmed_occupancy_keeps_probable_type():
    probable = [
        parse_occupancy(text).probable_type.name for text in ("Zorb Warehouse", "Inmate Housing")
    ]
    assert probable == ["warehouse", "detention"]


def test_only_confirmed_occupancy_is_essential():
    assert hazard.lookup(**JOPLIN, use="fire station").essential
    assert not hazard.lookup(**JOPLIN, use="clinic").essential
    assert not hazard.lookup(**JOPLIN, use="school with a storm shelter").essential
    assert "hospital" in hazard.lookup(**JOPLIN, use="COM6").risk_basis


def test_category_below_occupancy_needs_verification():
    result = hazard.lookup(**JOPLIN, use="hospital", risk_category="II")
    verified = hazard.lookup(**JOPLIN, use="hospital", risk_category="II", verified="risk_category")
    assert (result.tornado_design, verified.tornado_design) == ("confirm", "not_required")
    assert (result.notices[0].code, result.notice_level) == ("risk_below_use", "danger")
    assert hazard.lookup(**JOPLIN, use="school", risk_category="II").notice_level != "danger"


@pytest.mark.parametrize(
    ("use", "address", "expected"),
    [
        ("school", "Joplin, MO", True),
        ("police station", "Little Rock, AR", True),
        ("hospital", "Joplin, MO", False),
        ("school", "Seattle, WA", False),
    ],
)
def test_storm_shelter_notice(use, address, expected):
    codes = [notice.code for notice in hazard.lookup(address=address, use=use).notices]
    assert ("storm_shelter" in codes) == expected


@pytest.mark.parametrize(
    "content",
    [
        b"use,risk_category\nDepot,IV\n1106,II-III\nlater,\n",
        b"Depot,4\n1106.0,II to III\n",
        "Our uses\r\n\r\nRisk;Use\r\nIV; DEPOT \r\nII–III;1106\r\n".encode("utf-16"),
    ],
)
def test_use_map_accepts_csv_variants(tmp_path, content):
    (tmp_path / "map.csv").write_bytes(content)
    assert read_use_map(tmp_path / "map.csv") == {"depot": (3, 3, True), "1106": (1, 2, False)}


def test_use_map_workbook_sets_essential(tmp_path):
    workbook = Workbook()
    for row in (["Use", "Risk category", "Essential"], ["Depot", "IV", "no"], [1106, 3, None]):
        workbook.active.append(row)
    workbook.save(tmp_path / "map.xlsx")
    assert read_use_map(tmp_path / "map.xlsx") == {"depot": (3, 3, False), "1106": (2, 2, False)}


@pytest.mark.parametrize(
    ("text", "pattern"),
    [
        ("use,risk\ndepot,high\n", "'high'.*'depot'"),
        ("depot,IV\nDepot,II\n", "'Depot'"),
        ("use,risk\n", "map.csv"),
    ],
)
def test_invalid_use_map_is_rejected(tmp_path, text, pattern):
    (tmp_path / "map.csv").write_text(text)
    with pytest.raises(hazard.InputError, match=pattern) as raised:
        read_use_map(tmp_path / "map.csv")
    assert raised.value.field == "use_map"
