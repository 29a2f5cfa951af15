import openpyxl
import pandas as pd
import pyogrio
import pytest

import hazard

MOORE = {"lat": 35.34, "lon": -97.49}


def screen_frame_to_file(frame, output_path, **options):
    input_path = output_path.with_name("sites.csv")
    frame.to_csv(input_path, index=False)
    hazard.screen_file(input_path, output_path, risk_category="by-use", **options)
    return output_path


def screen_previous_output(input_path, **options):
    output_path = input_path.with_name("rescreened.csv")
    hazard.screen_file(input_path, output_path, **options)
    return pd.read_csv(output_path)


def test_filled_worklist_is_filtered_and_sorted_by_new_results(tmp_path):
    schools = pd.DataFrame({"use": "school", "enrollment": [550, 500, 450]} | MOORE)
    workbook_path = screen_frame_to_file(schools, tmp_path / "ranked.xlsx")
    workbook = openpyxl.load_workbook(workbook_path)
    worksheet = workbook["worklist"]
    header = [cell.value for cell in worksheet[1]]
    for name, value in {"official_vt_mph": 55, "ae_ft2": 2000}.items():
        worksheet.cell(2, header.index(name) + 1, value)
    workbook.save(workbook_path)

    result = screen_previous_output(workbook_path, layer="worklist", sort="priority:desc")
    assert list(result.pupils) == [500, 450, 550]
    assert list(result.outlook) == ["likely", "likely", "not_required"]
    assert list(result.previous_outlook) == ["likely"] * 3
    filtered = screen_previous_output(workbook_path, layer="worklist", where="outlook=likely")
    assert list(filtered.pupils) == [500, 450]


def test_worklist_keeps_closed_virtual_and_zip_center(tmp_path):
    schools = pd.DataFrame(
        {
            "use": "school",
            "enrollment": [500, 3000, 2000],
            "status": ["Open", "Open", "Closed"],
            "virtual": ["N", "Y", "N"],
            "zip": "73160",
        }
    )
    result = screen_previous_output(
        screen_frame_to_file(schools, tmp_path / "out.xlsx"), layer="worklist"
    )
    assert list(result.priority) == list(result.previous_priority)
    assert list(result.priority[1:]) == [0.01, 0.01]
    assert list(result.located_by) == ["zip"] * 3


def test_geocoded_point_keeps_its_precision_until_it_is_moved(tmp_path):
    hospitals = pd.DataFrame({"use": ["hospital"] * 2, "zip": "73160"})
    layer_path = screen_frame_to_file(hospitals, tmp_path / "out.gpkg")
    assert list(screen_previous_output(layer_path).hz_located_by) == ["zip", "zip"]

    layer = pyogrio.read_dataframe(layer_path, layer="out")
    layer.loc[1, "geometry"] = layer.translate(0.001).loc[1]
    result = hazard.screen(layer)
    assert list(result.hz_located_by) == ["zip", "coordinates"]
    assert "center of the ZIP code" in result.hz_warnings[0]


@pytest.mark.parametrize("suffix", [".gpkg", ".geojson"])
def test_uncertain_location_is_not_cleared_by_second_run(tmp_path, suffix):
    hospitals = pd.DataFrame({"use": ["hospital"], "Borrower ZIP": "94110"})
    layer_path = screen_frame_to_file(hospitals, tmp_path / f"out{suffix}")
    result = screen_previous_output(layer_path, risk_category="by-use")
    assert (result.tornado_design[0], result.hz_tornado_design[0]) == ("confirm", "confirm")
