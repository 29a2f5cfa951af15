"""The `hazard data` commands, which build, verify and compare packs of maps."""

import os
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from hazard.cli import options
from hazard.cli.console import (
    print_json,
    print_line,
    print_warning,
    print_written,
    show_progress,
    stderr_console,
)
from hazard.cli.flags import with_flag_hints
from hazard.cli.typer_app import HazardTyper
from hazard.errors import InputError, PackError, ServiceError
from hazard.io.atomic_output import OutputTransaction
from hazard.speed_maps.asce_service.paths import TERMS_URL
lazy from hazard.cli import data_view
lazy from hazard.io import cache
lazy from hazard.io.geometry.crs import parse_crs
lazy from hazard.io.paths import expand_path_pattern
lazy from hazard.reports.pack_comparison.comparison import compare_packs
lazy from hazard.reports.pack_comparison.difference_map import write_difference_map
lazy from hazard.speed_maps.builder.importer import ImportOptions, import_pack
lazy from hazard.speed_maps.builder.map_identity import MapIdentity
lazy from hazard.speed_maps.builder.pack_registry import list_registered_packs
lazy from hazard.speed_maps.builder.speed_units import parse_unit
lazy from hazard.speed_maps.builder.sync import parse_bounds, sync_pack
lazy from hazard.speed_maps.builder.verification import find_pack_errors
lazy from hazard.speed_maps.factory import open_source
lazy from hazard.speed_maps.pack.source import Pack

app = HazardTyper(help="Build, verify and compare packs of hazard maps.")

_TERMS = (
    "The maps that this downloads are ASCE's, not this project's. ASCE's terms restrict copying and "
    "republishing them, and we know of none written for direct access to its service. Check that "
    "your license allows a copy, and do not redistribute the pack."
)


def _open_pack(name: str | None) -> Pack:
    if (name or os.environ.get("HAZARD_SOURCE")) != "asce":
        source = open_source(name)
        if isinstance(source, Pack):
            return source
    raise InputError(
        "asce is a live service, not a pack. Build a pack with 'hazard data sync', or write ./asce for a directory with that name."
    )


@app.command("list")
@with_flag_hints
def list_packs(
    directories: Annotated[
        list[str] | None, Argument(metavar="[PACK]...", help="Other packs to list.")
    ] = None,
    as_json: options.JsonFlag = False,
) -> None:
    """List the bundled pack, the pack in HAZARD_SOURCE, the packs that you built, and the cache."""
    requested_packs = map(_open_pack, ["bundled", *(directories or [])])
    packs = {pack.directory.resolve(): pack for pack in requested_packs}

    # An unreadable pack that the user did not name on the command line is only a warning.
    default_name = os.environ.get("HAZARD_SOURCE") or "bundled"
    other_names = [str(directory) for directory in list_registered_packs()]
    if default_name != "asce":
        other_names.insert(0, default_name)
    default_directory = None
    for name in other_names:
        try:
            pack = _open_pack(name)
        except PackError as error:
            print_warning(error)
            continue
        packs.setdefault(pack.directory.resolve(), pack)
        if name == default_name:
            default_directory = pack.directory.resolve()

    listing = {
        "packs": [
            {"folder": str(directory), "default": directory == default_directory}
            | asdict(pack.manifest)
            for directory, pack in packs.items()
        ],
        "cache": {"file": str(cache.get_cache_path()), "answers": cache.count_entries()},
    }
    if as_json:
        print_json(listing)
    else:
        data_view.show_listing(listing)


@app.command("sync")
@with_flag_hints
def sync_asce_pack(
    directory: Annotated[
        Path, Argument(metavar="DIR", help="A new directory, or a pack from an earlier sync.")
    ],
    accept_terms: Annotated[
        bool, Option("--accept-terms", help=f"Confirm that you may copy ASCE's data: {TERMS_URL}")
    ] = False,
    bbox: Annotated[
        str | None,
        Option(
            metavar="W,S,E,N",
            help="The bounding box to download, in degrees. Default: the conterminous US.",
        ),
    ] = None,
    mri: Annotated[
        list[int] | None, Option(metavar="YEARS", help="Add an Appendix G return period.")
    ] = None,
    overwrite: options.OverwriteFlag = False,
) -> None:
    """Build a pack from ASCE's map service, for official values offline."""
    stderr_console.print(_TERMS)
    stderr_console.print(f"The ASCE Hazard Tool's terms: {TERMS_URL}", soft_wrap=True)
    if not accept_terms:
        raise InputError("Nothing was downloaded. To continue, add --accept-terms.")
    try:
        with show_progress("Downloading maps") as progress:
            result = sync_pack(directory, parse_bounds(bbox), mri or [], progress, overwrite)
    except ServiceError as error:
        raise ServiceError(
            f"{error} Any earlier pack is unchanged, and the same command resumes."
        ) from error
    if result.special_wind_error:
        print_warning(
            f"The pack uses the bundled special wind regions instead of ASCE's. {result.special_wind_error}"
        )
    resumed = f" ({result.resumed_map_count} maps resumed)" if result.resumed_map_count else ""
    print_line(
        f"Wrote {len(result.manifest.files)} layers to {directory}{resumed}. At the points checked, "
        f"they are within {result.max_error_mph:.2f} mph of the service."
    )
    print_line(f"Use the pack with --source {directory}")


@app.command("import")
@with_flag_hints
def import_files(
    files: Annotated[
        list[str],
        Argument(
            metavar="FILES...", help="Rasters, contours with point values, and region polygons."
        ),
    ],
    output: Annotated[
        Path,
        Option(
            "-o", "--output", metavar="DIR", help="A new directory, or an imported pack to add to."
        ),
    ] = Path("imported-pack"),
    kind: Annotated[
        str | None,
        Option(
            "--kind",
            metavar="KIND",
            help="The map type, if the file names omit it: vt, v, tornado-prone or special-wind.",
        ),
    ] = None,
    risk: Annotated[str | None, Option(metavar="I..IV", help="The map's risk category.")] = None,
    mri: Annotated[
        int | None, Option(metavar="YEARS", help="The map's return period, instead of --risk.")
    ] = None,
    area: Annotated[
        str | None, Option(metavar="FT2", help="The effective plan area of a VT map.")
    ] = None,
    units: Annotated[
        str | None, Option(metavar="mph|m/s", help="The unit of the speeds, if the files omit it.")
    ] = None,
    field: Annotated[
        str | None, Option(metavar="NAME", help="The attribute that contains each contour's speed.")
    ] = None,
    band: Annotated[
        int | None, Option(min=1, metavar="N", help="The raster band that contains the speeds.")
    ] = None,
    extend: Annotated[
        bool,
        Option(
            "--extend",
            help="Treat the contours as a complete map, and extend the outermost values to the borders.",
        ),
    ] = False,
    crs: options.CrsFlag = None,
    layer: options.LayerFlag = None,
    overwrite: options.OverwriteFlag = False,
) -> None:
    """Build a pack from your own maps. Missing layers come from the bundled pack and are labeled."""
    paths = list(dict.fromkeys(path for pattern in files for path in expand_path_pattern(pattern)))
    label = MapIdentity.from_values(kind, risk, mri, area)
    parsed_crs = parse_crs(crs) if crs else None
    import_options = ImportOptions(label, parse_unit(units), parsed_crs, layer, field, band, extend)
    for name, origin in import_pack(paths, output, import_options, overwrite).items():
        print_line(f"{name} from {origin}")
    print_line(f"Use the pack with --source {output}")
    for error in find_pack_errors(Pack(output.expanduser())):
        print_warning(error)


@app.command("verify")
@with_flag_hints
def verify_pack(
    pack: Annotated[
        str | None,
        Argument(metavar="[PACK]", help="A pack directory. Default: HAZARD_SOURCE, or bundled."),
    ] = None,
    source: Annotated[str | None, Option("--source", metavar="S", help="The same as PACK.")] = None,
) -> None:
    """Check a pack's checksums, and that its speeds increase with area and return period."""
    opened_pack = _open_pack(pack or source)
    if errors := find_pack_errors(opened_pack):
        raise PackError(
            "\n".join([f"The pack {opened_pack.directory} failed verification.", *errors])
        )
    manifest = opened_pack.manifest
    print_line(
        f"{manifest.name} {manifest.version} is valid: {len(manifest.files)} files match their "
        "checksums, and its speeds increase with area and return period."
    )


@app.command("compare")
@with_flag_hints
def compare_two_packs(
    first: Annotated[str, Argument(metavar="PACK", help="A pack directory, or bundled.")],
    second: Annotated[
        str | None,
        Argument(
            metavar="[OTHER]",
            help="A second pack. If it is omitted, the bundled pack is compared with PACK.",
        ),
    ] = None,
    map_file: Annotated[
        Path | None,
        Option("--map", metavar="FILE", help="Write a difference map, as .png or .tif."),
    ] = None,
    layer: Annotated[
        str | None, Option(metavar="NAME", help="The map to draw. Default: vt_3000yr_100000ft2.")
    ] = None,
    as_json: options.JsonFlag = False,
    overwrite: options.OverwriteFlag = False,
) -> None:
    """Compare two packs: speed differences, coverage of uncertainty ranges, and verdicts."""
    names = (first, second) if second else ("bundled", first)
    first_pack, second_pack = map(_open_pack, names)
    with OutputTransaction() as transaction:
        if map_file:
            write_difference_map(map_file, first_pack, second_pack, layer, transaction, overwrite)
        comparison = {"first": names[0], "second": names[1]} | asdict(
            compare_packs(first_pack, second_pack)
        )
    if as_json:
        print_json(comparison)
    else:
        data_view.show_comparison(comparison)
    if map_file:
        print_written(map_file)
