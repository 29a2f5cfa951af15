"""IBC Section 423, and each state's code edition."""

import pandas as pd
import pytest

import hazard
from hazard.assessment.building_code import adoption
from hazard.assessment.sites import STATES
from hazard.notices import shelter_requirement as shelter_requirement_notices


def get_shelter_codes(result):
    return {notice.code for notice in result.notices if "shelter" in notice.code}


@pytest.mark.parametrize(
    ("address", "use", "speed_mph", "expected"),
    [
        ("Joplin, MO", "fire station", None, "required"),
        ("Joplin, MO", "school", None, "required"),
        ("Joplin, MO", "school of 50 students", None, "required"),
        ("Joplin, MO", "school of 49 students", None, "confirm"),
        ("Joplin, MO", "school for 49 occupants", None, "not_required"),
        ("Joplin, MO", "hospital", None, "not_required"),
        ("Joplin, MO", "day care", None, "not_required"),
        ("Joplin, MO", "university", None, "not_required"),
        ("Joplin, MO", "school / clinic", None, "confirm"),
        ("Joplin, MO", "Zorb warehouse", None, "confirm"),
        ("Joplin, MO", "government", None, "confirm"),
        ("Joplin, MO", None, None, "confirm"),
        ("Moore, OK", "school", None, "confirm"),
        ("Moore, OK", "school", 250, "required"),
        ("Moore, OK", "school", "200 mph", "not_required"),
        ("Moore, OK", "office", 250, "not_required"),
        ("Phoenix, AZ", "school", None, "not_required"),
        ("Phoenix, AZ", None, None, "not_required"),
        ("Phoenix, AZ", "police station", 250, "required"),
        ("Miami, FL", "school", None, "not_required"),
        ("Boston, MA", "fire station", None, "not_required"),
        ("Buffalo, NY", "school", None, "confirm"),
        ("San Juan, PR", "school", None, "not_required"),
        ("San Diego", "school", None, "confirm"),  # there is one in Texas too
    ],
)
def test_shelter_verdict_follows_occupancy_and_zone(address, use, speed_mph, expected):
    site = {"use": use, "risk_category": None if use else "III", "shelter_speed_mph": speed_mph}
    assert hazard.lookup(address=address, **site).shelter == expected


def test_screen_uses_enrollment_and_supplied_zone():
    rows = pd.DataFrame({"lat": [35.34, 35.34, None], "lon": -97.49, "enrollment": [400, 20, 400]})
    screened = hazard.screen(rows, use="school", shelter_speed_mph=250).shelter
    assert screened[:2].tolist() == ["required", "confirm"] and pd.isna(screened[2])


def test_input_that_rules_out_shelter_raises_notice():
    low = hazard.lookup(address="Joplin, MO", use="school", shelter_speed_mph=200)
    assert (low.shelter, low.notice_level) == ("confirm", "danger")
    verified = hazard.lookup(
        address="Joplin, MO", use="school", shelter_speed_mph=200, verified="shelter_speed_mph"
    )
    assert verified.shelter == "not_required"
    assert get_shelter_codes(low) == {"own_shelter_speed_low", "storm_shelter"}
    no_use = hazard.lookup(address="Joplin, MO", risk_category="III", shelter_speed_mph=200)
    assert get_shelter_codes(no_use) == {"own_shelter_speed_low"}
    rows = pd.DataFrame({"lat": 37.08, "lon": -94.51, "occupant_load": [49, 50]})
    screened = hazard.screen(rows, use="school")
    assert screened.shelter.tolist() == ["not_required", "required"]
    assert screened.warnings.str.contains(
        shelter_requirement_notices.FEW_OCCUPANTS.text, regex=False
    ).tolist() == [True, False]


def test_amendment_is_reported_without_changing_verdict():
    result = hazard.lookup(address="Dayton, OH", use="school")
    assert result.shelter == "required" and "Ohio deletes" in result.shelter_note
    assert any("Ohio deletes" in text for text in result.warnings)


def test_local_amendment_is_reported_only_in_its_county():
    notes = [
        hazard.lookup(address=f"{city}, KS", use="hospital").shelter_note
        for city in ("Olathe", "Wichita")
    ]
    assert ["Olathe" in note for note in notes] == [True, False]


def test_lookup_rejects_shelter_speed_that_is_no_zone():
    with pytest.raises(hazard.InputError, match="130, 160, 200 or 250") as raised:
        hazard.lookup(address="Moore, OK", use="school", shelter_speed_mph=108)
    assert raised.value.field == "shelter_speed_mph"


@pytest.mark.parametrize(
    ("address", "status", "phrase"),
    [
        ("Miami, FL", "adopted", "Effective 2023-12-31. Applicability: statewide."),
        ("Charleston, SC", "scheduled", "has one source"),
        ("Nashville, TN", "older_edition", "IBC 2021"),
        ("Richmond, VA", "adopted", "mandatory from 2025-01-17"),
        ("Tulsa, OK", "adopted", "has one source"),
        ("Dallas, TX", "local", "city or county"),
        ("Brooklyn, NY", "local", "New York City has its own"),
        ("Albany, NY", "adopted", "2025-12-31"),
        ("San Juan, PR", None, "no entry"),
    ],
)
def test_lookup_reports_adoption_status(address, status, phrase):
    result = hazard.lookup(address=address, risk_category="IV")
    assert result.code_status == status and phrase in result.code_note
    assert status is None or "as of June 2026" in result.code_note


def test_adoption_table_has_every_state():
    table = dict(zip(STATES, adoption.load_adoption_table().rows, strict=False))
    assert {code for code in table if not table[code].status} <= {"AS", "GU", "MP", "PR", "VI"}
    states_in_zone = [code for code in sorted(table) if table[code].shelter_zone == "250"]
    assert states_in_zone == ["AR", "IA", "IL", "IN", "MO", "OH"]


def test_states_outside_250_mph_shelter_zone():
    rows = zip(STATES, adoption.load_adoption_table().rows, strict=False)
    expected = "AK AZ CA CT DC DE FL HI ID MA ME MT NH NJ NV OR RI UT VT WA AS GU MP PR VI"
    assert {state for state, row in rows if row.shelter_zone == "below"} == set(expected.split())


@pytest.mark.parametrize("row", ['OK = { status = "adoptd" }', "OK = { staus = 1 }", "XX = {}"])
def test_adoption_table_error_names_invalid_entry(row, tmp_path, monkeypatch):
    path = tmp_path / "codes.toml"
    path.write_text(f'as_of = "today"\n[states]\n{row}')
    monkeypatch.setattr(adoption, "STATE_CODES_FILE", path)
    with pytest.raises(hazard.HazardError, match=f"at {row[:2]}"):
        adoption.load_adoption_table.__wrapped__()
