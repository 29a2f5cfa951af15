"""Select the file format of a zone export, and run its exporter."""

from hazard.errors import InputError
from hazard.results import Calculation
lazy from hazard.reports.zone_exports.dxf import export_dxf
lazy from hazard.reports.zone_exports.gis import export_geojson, export_geopackage

_FORMAT_BY_SUFFIX = {"geojson": "geojson", "json": "geojson", "gpkg": "gpkg", "dxf": "dxf"}


def resolve_zone_format(name: str) -> str:
    """Resolve a format name or a file extension to a zone format.

    Args:
        name: Such as `gpkg` or `.DXF`.

    Returns:
        "geojson", "gpkg" or "dxf".

    Raises:
        InputError: The format is not supported.
    """
    if format_name := _FORMAT_BY_SUFFIX.get(str(name).lower().removeprefix(".")):
        return format_name
    problem = f"Zones cannot be written as {name}" if name else "The zones file has no extension"
    raise InputError(f"{problem}. Use .geojson, .gpkg or .dxf.", "zones")


def export_zones(result: Calculation, format_name: str, si: bool) -> bytes:
    """Export a result's zones with their pressures.

    Args:
        result: The calculation.
        format_name: A format name or a file extension.
        si: Write SI units.

    Returns:
        The file's content.

    Raises:
        InputError: The format is not supported, or the result has no building.
    """
    resolved_format = resolve_zone_format(format_name)
    if result.plan is None:
        raise InputError(
            "There are no zones to write, because the file has no building table.", "zones"
        )
    if resolved_format == "dxf":
        return export_dxf(result, result.plan, si)
    if resolved_format == "geojson":
        return export_geojson(result, result.plan, si)
    return export_geopackage(result, result.plan, si)
