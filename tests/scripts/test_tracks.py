"""Reading and validating SPC's tornado tracks."""

import numpy as np
import pandas as pd
import pytest

from hazard.errors import InputError
from scripts.layers.tracks import read_tracks
from tests.scripts.synthetic_tracks import generate_tracks, to_spc_format


def write_and_read(table, path, **options):
    table.to_csv(path, index=False, **options)
    return read_tracks(path)


def test_full_spc_file_and_column_subset_give_same_tracks(tmp_path):
    subset = generate_tracks()
    subset.loc[0, "mag"] = np.nan
    full = to_spc_format(subset.fillna(-9))[::-1]
    expected = write_and_read(subset, tmp_path / "subset.csv.gz")
    actual = write_and_read(
        full, tmp_path / "full.csv", encoding="utf-8-sig", lineterminator="\r\n"
    )
    pd.testing.assert_frame_equal(actual, expected)
    assert actual.mag.tolist() == [0] + [2] * 72


def test_missing_end_point_defaults_to_start(tmp_path):
    tracks = generate_tracks()
    tracks.loc[0, ["slat", "slon", "elat", "elon"]] = [35, -97, 0, 0]
    first = write_and_read(tracks, tmp_path / "tracks.csv").iloc[0]
    assert (first.elat, first.elon) == (35, -97)


def test_later_years_and_state_segments_are_excluded(tmp_path):
    full = to_spc_format(generate_tracks())
    extra = pd.concat([full, full[:1].assign(yr=2024), full[:1].assign(sg=2)])
    assert write_and_read(extra, tmp_path / "tracks.csv").yr.tolist() == list(range(1950, 2023))


@pytest.mark.parametrize(
    ("corrupt", "cause"),
    [
        (lambda tracks: tracks.drop(columns=["len", "wid"]), "columns len, wid"),
        (lambda tracks: tracks[tracks.yr < 2011], "no tornadoes in 2011"),
        (lambda tracks: tracks.assign(mag=tracks.mag.mask(tracks.yr == 1952, 7)), "Row 3 "),
        (lambda tracks: tracks.assign(slat=tracks.slat.mask(tracks.yr == 1950)), "Row 1 "),
        (lambda tracks: tracks.assign(mag="EF2"), "Could not read"),
    ],
)
def test_read_tracks_rejects_invalid_file(tmp_path, corrupt, cause):
    with pytest.raises(InputError, match=cause):
        write_and_read(corrupt(generate_tracks()), tmp_path / "tracks.csv")


def test_read_tracks_rejects_truncated_archive(tmp_path):
    path = tmp_path / "tracks.csv.gz"
    generate_tracks().to_csv(path)
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(InputError, match="Could not read"):
        read_tracks(path)
