"""`hazard.lookup` and `hazard.lookup_many`."""

from collections.abc import Iterable, Mapping
from typing import Any

from hazard.assessment.inputs.query import parse_arguments
from hazard.assessment.inputs.request import LookupSources, SiteRequest
from hazard.assessment.results.lookup_result import LookupResult
from hazard.assessment.site_lookup import run_lookup, run_queries
from hazard.speed_maps.factory import SourceLike


def lookup(
    lat: float | str | None = None,
    lon: float | str | None = None,
    *,
    address: str | None = None,
    footprint: Any = None,
    crs: Any = None,
    layer: str | None = None,
    risk_category: str | int | None = None,
    ae_ft2: float | str | None = None,
    ae_m2: float | str | None = None,
    essential: bool = False,
    structure: str | None = None,
    wall_length_ft: float | None = None,
    wall_width_ft: float | None = None,
    exposure: str | None = None,
    interpolate: bool = False,
    vt_mph: float | str | None = None,
    v_mph: float | str | None = None,
    mri_yr: int | None = None,
    source: SourceLike = None,
    geocoder: str | None = None,
    use: str | None = None,
    footprints: Any = None,
    land_cover: Any = None,
    height_ft: float | str | None = None,
    read_for: Mapping[str, Any] | str | None = None,
    shelter_speed_mph: float | str | None = None,
    verified: str | Iterable[str] | None = None,
) -> LookupResult:
    """Look up VT, V and the verdict of ASCE 7-22 Section 32.5.2 for one site.

    Supply one location: `lat` and `lon`, an `address` or a `footprint`. With both `vt_mph` and
    `v_mph`, no location is needed. A quantity may be text with its unit, such as "4645 m2".

    Args:
        lat: The latitude in degrees, or the northing in `crs`.
        lon: The longitude in degrees, or the easting in `crs`.
        address: A street address, a ZIP code, a city and state, or pasted coordinates.
        footprint: The building's outline, which gives the location and Ae: a path, WKT, GeoJSON, a
            Shapely geometry or a GeoDataFrame.
        crs: The CRS of the coordinates or the footprint, such as "EPSG:26915".
        layer: The layer to read, if the footprint's file has several.
        risk_category: I, II, III or IV. It has no default, but `use` can determine it.
        ae_ft2: The effective plan area (Section 32.5.4). Without one, every size is tested.
        ae_m2: The effective plan area, as an alternative to `ae_ft2`.
        essential: Whether the building is an essential facility (Section 32.5.4.1).
        structure: The rule for a footprint's Ae: building, largest_part, ground_pv or wall.
        wall_length_ft: A freestanding wall's length between joints, which gives its Ae.
        wall_width_ft: That wall's width.
        exposure: The most severe exposure category: B, C or D. Without one, all three are tested.
        interpolate: Whether to interpolate VT on the logarithm of Ae instead of rounding Ae up.
        vt_mph: A tornado speed to use instead of the mapped one.
        v_mph: A basic wind speed to use instead of the mapped one.
        mri_yr: An Appendix G return period for the reported VT. It does not affect the verdict.
        source: The source of the maps: "bundled", "asce" (online) or a pack's directory.
        geocoder: "offline" (ZIP code or city; the default) or "census" (street address; online).
        use: The occupancy, such as "hospital" or "school of 600".
        footprints: A file of building footprints, or "fema" (online), for the Ae of a point.
        land_cover: A land cover raster, or "worldcover" (online), for the exposure.
        height_ft: The mean roof height for which the land cover is evaluated.
        read_for: The conditions for which `vt_mph`, `v_mph` and `exposure` were determined.
        shelter_speed_mph: The site's zone in ICC 500 Figure 304.2(1): 130, 160, 200 or 250.
        verified: The names of the inputs to use as supplied, even where evidence conflicts.

    Returns:
        The speeds and the verdict, with their sources and notices.

    Raises:
        InputError: An argument is invalid, or the site lacks a location or a risk category.
        ServiceError: An online source failed.
    """
    request = SiteRequest(
        lat=lat,
        lon=lon,
        address=address,
        footprint=footprint,
        crs=crs,
        layer=layer,
        risk_category=risk_category,
        use=use,
        essential=essential,
        ae_ft2=ae_ft2,
        ae_m2=ae_m2,
        structure=structure,
        wall_length_ft=wall_length_ft,
        wall_width_ft=wall_width_ft,
        exposure=exposure,
        interpolate=interpolate,
        vt_mph=vt_mph,
        v_mph=v_mph,
        height_ft=height_ft,
        read_for=read_for,
        shelter_speed_mph=shelter_speed_mph,
        verified=verified,
    )
    sources = LookupSources(
        source=source,
        geocoder=geocoder,
        footprints=footprints,
        land_cover=land_cover,
        mri_yr=mri_yr,
    )
    return run_lookup(request, sources)


def lookup_many(
    sites: Iterable[Mapping[str, Any]],
    *,
    details: bool = False,
    mri_yr: int | None = None,
    source: SourceLike = None,
    geocoder: str | None = None,
    footprints: Any = None,
    land_cover: Any = None,
) -> list[dict[str, Any]]:
    """Look up many sites in one pass.

    Args:
        sites: For each site, a mapping of the arguments of `lookup` that describe it.
        details: Whether to return every key of `LookupResult.to_dict`, and not only the flat fields.
        mri_yr: As in `lookup`, for all sites.
        source: As in `lookup`, for all sites.
        geocoder: As in `lookup`, for all sites.
        footprints: As in `lookup`, for all sites.
        land_cover: As in `lookup`, for all sites.

    Returns:
        One record for each site, in order. An invalid site has the verdict `unknown`, the error in
        `problem`, the name of the argument in `problem_field`, and each invalid argument's
        `field` and `detail` in `errors`.

    Raises:
        InputError: An argument other than a site is invalid.
        ServiceError: An online source failed.
    """
    queries = [parse_arguments(site) for site in sites]
    sources = LookupSources(
        source=source,
        geocoder=geocoder,
        footprints=footprints,
        land_cover=land_cover,
        mri_yr=mri_yr,
    )
    records = run_queries(queries, sources, details)
    for query, record in zip(queries, records, strict=True):
        if details:
            record["hull"] = query.footprint.hull.__geo_interface__ if query.footprint else None
        if query.error:
            record["problem_field"] = query.error.field
            record["errors"] = [
                {"field": error.field, "detail": str(error)} for error in query.error.errors
            ]
    return records
