"""Generate the tables of docs/methods/bundled-maps.md, which compare a pack to published values."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from hazard.asce7.speed_maps import RISK_CATEGORIES, WIND_MRI_YR
from hazard.speed_maps.pack.manifest import format_v_file_name, format_vt_file_name
from hazard.speed_maps.pack.source import Pack
from scripts.layers.sources import REPOSITORY_ROOT, read_source_table
from scripts.layers.tornado_grids import calibrate_curves

DOCS_PAGE = REPOSITORY_ROOT / "docs" / "methods" / "bundled-maps.md"

_GENERATED_SECTION = re.compile(
    r"(?P<start><!-- generated: (?P<name>\w+) -->\n).*?(?P<end><!-- end -->)", re.DOTALL
)
_CITY_LAT_LON = {
    "Kansas City, MO": (39.10, -94.58),
    "Dallas, TX": (32.78, -96.80),
    "Chicago, IL": (41.88, -87.63),
    "Charlotte, NC": (35.23, -80.84),
    "Bismarck, ND": (46.81, -100.78),
    "Denver, CO": (39.74, -104.99),
    "New York, NY": (40.71, -74.00),
}
_CITY_MAPS = ((1700, 100_000), (3000, 100_000), (3000, 4_000_000))  # mri_yr, ae_ft2


def regenerate_tables(markdown: str, pack: Pack) -> str:
    """Regenerate each table between `<!-- generated: NAME -->` and `<!-- end -->`.

    Args:
        markdown: The text of the docs page.
        pack: The pack to tabulate.

    Returns:
        The updated text.
    """
    tables = {
        "curve": _format_curve_table(),
        "cities": _format_city_table(pack),
        "vt": _format_vt_table(pack),
        "v": _format_v_table(pack),
    }
    return _GENERATED_SECTION.sub(
        lambda section: section["start"] + tables[section["name"]] + section["end"], markdown
    )


def sample_speeds_mph(pack: Pack, file_name: str, lat: float, lon: float) -> list[float]:
    """Sample every band of one of the pack's grids at a point, in mph, as a lookup does."""
    return pack.read_grid(file_name).sample(np.array([lat]), np.array([lon]))[0].tolist()


def _format_curve_table() -> str:
    calibration = calibrate_curves(read_source_table("vt_published"))
    curve = calibration.curves[0]
    cells = {
        "a": f"{curve.a:.2f}",
        "b": f"{curve.b_mph:.1f} mph",
        "k": f"{curve.k:.2f}",
        "w": f"{curve.w_ft:.0f} ft",
        "c": f"{curve.c_mph:.0f} mph",
        "Max. error": f"{calibration.max_error_mph:.1f} mph",
    }
    return _format_table(list(cells), [list(cells.values())])


def _format_city_table(pack: Pack) -> str:
    rows = []
    for city, (lat, lon) in _CITY_LAT_LON.items():
        row = [city]
        for mri_yr, ae_ft2 in _CITY_MAPS:
            row.append(
                _format_band(sample_speeds_mph(pack, format_vt_file_name(mri_yr, ae_ft2), lat, lon))
            )
        rows.append(row)
    map_names = [f"{mri_yr:,} years, {ae_ft2:,} ft²" for mri_yr, ae_ft2 in _CITY_MAPS]
    return _format_table(["City", *map_names], rows)


def _format_vt_table(pack: Pack) -> str:
    rows = []
    for published in read_source_table("vt_published").itertuples():
        file_name = format_vt_file_name(published.mri_yr, published.ae_ft2)
        if np.isnan(published.lat):  # the map's peak, which has no published location
            speeds_mph = np.nanmax(pack.read_grid(file_name).cells_mph, axis=(0, 1)).tolist()
        else:
            speeds_mph = sample_speeds_mph(pack, file_name, published.lat, published.lon)
        rows.append(
            [
                published.place,
                f"{published.mri_yr:,}",
                f"{published.ae_ft2:,}",
                f"{published.vt_mph}",
                _format_band(speeds_mph, decimals=1),
                f"{speeds_mph[0] - published.vt_mph:+z.1f}",
            ]
        )
    return _format_table(
        ["Location", "Years", "Ae (ft²)", "Published", "Pack (band)", "Error"], rows
    )


def _format_v_table(pack: Pack) -> str:
    cells_by_location: dict[str, dict[str, str]] = {}
    for published in read_source_table("v_published").itertuples():
        file_name = format_v_file_name(WIND_MRI_YR[published.risk_category])
        (v_mph,) = sample_speeds_mph(pack, file_name, published.lat, published.lon)
        cells = cells_by_location.setdefault(published.place, dict.fromkeys(RISK_CATEGORIES, ""))
        cells[published.risk_category] = f"{published.v_mph:.1f} ({v_mph - published.v_mph:+z.1f})"
    rows = [[location, *cells.values()] for location, cells in cells_by_location.items()]
    return _format_table(["Location", *RISK_CATEGORIES], rows)


def _format_band(speeds_mph: Sequence[float], decimals: int = 0) -> str:
    vt_mph, low_mph, high_mph = speeds_mph
    return f"{vt_mph:.{decimals}f} ({low_mph:.0f}–{high_mph:.0f})"


def _format_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    separator = ["---"] * len(header)
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, separator, *rows))
