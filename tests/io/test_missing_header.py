"""No row of data is consumed as a header or skipped as a title."""

from pathlib import Path

import pytest

import hazard

CASES = Path(__file__).parents[1] / "portfolio" / "cases"


def test_census_geocoder_output_keeps_every_row(screen):
    result = screen(CASES / "no_header.csv")
    assert result.column_1.tolist() == ["1", "2", "3", "4"]
    assert result.site_state.tolist() == ["OK"] * 4
    assert "header_missing" in result.attrs["notices"]


@pytest.mark.parametrize(
    "text",
    [
        "36.15,-95.99\n35.34,-97.49\n",
        "a,36.1543,-95.9925\nb,35.3395,-97.4867\n",
        "a;36,15;-95,99\nb;35,34;-97,49\n",
        "a, 36.15, -95.99\nb, 35.34, -97.49\n",
        "Our sites\n\na,36.15,-95.99\nb,35.34,-97.49\n",
        "a,36.15,-95.99\nb,35.34,-97.49,note,other note\n",
        "1\t9 Ash Ln, Moore, OK, 73160\n2\t12 Birch St, Tulsa, OK, 74104\n",
        '"9 Ash Ln, Moore, OK 73160"\n"12 Birch St, Tulsa, OK 74104"\n',
        "1,9 Ash Ln,Moore,OK,73160\n2,12 Birch St,Tulsa,OK,74104\n",
        "Mercy,Tulsa,OK,x\nGrace,Moore,OK,\n",
        "Mercy,Tulsa,Oklahoma\nGrace,Moore,Oklahoma\n",
        "a,POINT (-95.99 36.15)\nb,POINT (-97.49 35.34)\n",
        "74104\n73160\n",
        "Mercy,Tulsa,OK,X,Y\nGrace,Moore,OK,X,Y\n",
        "Campus,36.15,-95.99,X\nBuilding,35.34,-97.49,\n",
    ],
)
def test_file_without_header_keeps_every_row(screen, text):
    assert screen(text).site_state.tolist() == ["OK", "OK"]


@pytest.mark.parametrize("first_row", ["Mercy,,,", "Mercy,clinic,,", "Mercy,clinic,n/a,n/a"])
def test_first_row_without_location_is_kept(screen, first_row):
    result = screen(f"{first_row}\nGrace,office,36.15,-95.99\n")
    assert result.column_1.tolist() == ["Mercy", "Grace"]


def test_single_row_without_header_is_screened(screen):
    assert screen("Mercy,36.15,-95.99\n").site_lat.tolist() == ["36.15"]


def test_category_column_without_header_outranks_default(screen):
    result = screen("a,36.15,-95.99,IV\nb,36.15,-95.99,II\n", "II")
    assert (result.tornado_design == "not_required").tolist() == [False, True]


@pytest.mark.parametrize(
    "text",
    [
        "Mercy,50000\nGrace,900\n",
        "Mercy,hospital\nGrace,school\n",
        "Mercy,hospital\nGrace,hospital\n",
    ],
)
def test_rows_without_header_or_location_are_kept(screen, text):
    assert screen(text, address="Tulsa, OK").column_1.tolist() == ["Mercy", "Grace"]


def test_columns_without_header_can_be_chosen(screen):
    result = screen("a,36.15,-95.99,50000\n", columns={"ae": "column_4"})
    assert result.ae_ft2.tolist() == ["50000"]


@pytest.mark.parametrize(
    "header",
    ["ID,north,west", ",north,west", "0,1,2", "2024,north,west", "ID,lat,lon", "7,lat,lon"],
)
def test_unfamiliar_header_is_not_data(screen, header):
    result = screen(f"{header}\n1,36.15,-95.99\n2,35.34,-97.49\n")
    assert result.site_lat.tolist() == ["36.15", "35.34"]


@pytest.mark.parametrize(
    "text",
    [
        "a,36.15,-95.99\nname,lat,lon\nz,35.34,-97.49\n",
        "a,Tulsa,OK\nname,city,state\nz,Moore,OK\n",
        "a,36.15,-95.99\nz,35.34,-97.49\nname,lat,lon\n",
    ],
)
def test_rows_above_header_are_data(screen, text):
    assert screen(text).name.tolist() == ["a", "z"]


@pytest.mark.parametrize(
    "preamble",
    [
        "Total,,,,1200\n",
        "Insured:,Acme,Boise,ID,83702\n",
        "Insured,Office,City,State,Zip\nAcme,Main,Boise,ID,83702\n\n",
        '"Schedule for Tulsa, OK 74104"\n',
    ],
)
def test_titles_and_letterheads_are_not_data(screen, preamble):
    result = screen(preamble + "name,address,city,state,zip\na,9 Ash Ln,Moore,OK,73160\n")
    assert result.name.tolist() == ["a"]


def test_units_row_with_placeholders_is_part_of_header(screen):
    result = screen("name,lat,lon,plan_area\n-,deg,deg,m2\na,36.15,-95.99,1000\n")
    assert result.ae_ft2.astype(float).tolist() == pytest.approx([1000 / 0.3048**2])


def test_second_table_with_other_columns_is_rejected(screen):
    with pytest.raises(hazard.InputError, match="two tables"):
        screen("lat,lon\n36.15,-95.99\n\nname,lat,lon\nb,35.34,-97.49\n")
