"""The catalog of the standard's speed maps."""

from typing import Any, NamedTuple

from hazard.asce7.speed_maps import APPENDIX_G_MRI_YR, MAPPED_AE_FT2, TORNADO_MRI_YR, WIND_MRI_YR
from hazard.errors import InputError
from hazard.speed_maps.pack.manifest import INSETS, format_v_file_name, format_vt_file_name

_MIN_NODATA_SENTINEL = 999


class SpeedMap(NamedTuple):
    """One map of tornado speed or basic wind speed.

    Attributes:
        mri_yr: The return period, in years.
        ae_ft2: The effective plan area of a tornado map, or 0 for a map of V.
        inset: One of `INSETS`, or "" for the main map.
    """

    mri_yr: int
    ae_ft2: int = 0
    inset: str = ""

    @property
    def file(self) -> str:
        """The map's file name in a pack."""
        return (
            format_vt_file_name(self.mri_yr, self.ae_ft2)
            if self.ae_ft2
            else format_v_file_name(self.mri_yr, self.inset)
        )

    @property
    def name(self) -> str:
        """The file name without its suffix."""
        return self.file.removesuffix(".tif")

    @property
    def plausible_mph(self) -> tuple[float, float]:
        """A range that is wider than any printed map's, but narrow enough to detect other units."""
        if not self.ae_ft2:
            return 60.0, 400.0
        if self.mri_yr in APPENDIX_G_MRI_YR:
            return 40.0, 400.0
        return 40.0, 250.0


def is_speed(value: Any) -> Any:
    """Test whether a number, or each element of an array, is neither NaN nor a nodata sentinel."""
    return (value > 0) & (value < _MIN_NODATA_SENTINEL)


def list_tornado_maps(mri_yr: int) -> list[SpeedMap]:
    """List the eight tornado maps of a return period, in ascending order of Ae."""
    return [SpeedMap(mri_yr, ae_ft2) for ae_ft2 in MAPPED_AE_FT2]


WIND_MAPS = [SpeedMap(mri_yr) for mri_yr in WIND_MRI_YR.values()]
INSET_MAPS = [SpeedMap(mri_yr, inset=inset) for inset in INSETS for mri_yr in WIND_MRI_YR.values()]
CHAPTER_32_MAPS = [
    speed_map for mri_yr in TORNADO_MRI_YR.values() for speed_map in list_tornado_maps(mri_yr)
]
APPENDIX_G_MAPS = [
    speed_map for mri_yr in APPENDIX_G_MRI_YR for speed_map in list_tornado_maps(mri_yr)
]
ALL_MAPS = [*CHAPTER_32_MAPS, *APPENDIX_G_MAPS, *WIND_MAPS]


def validate_mri(mri_yr: int | None) -> None:
    """Raise `InputError` unless `mri_yr` is None or a return period of Appendix G, in years."""
    if mri_yr is not None and mri_yr not in APPENDIX_G_MRI_YR:
        choices = ", ".join(map(str, APPENDIX_G_MRI_YR))
        raise InputError(
            f"mri_yr is {mri_yr}, which is not a return period of Appendix G. Use one of {choices}, "
            "or omit it to use the Chapter 32 return period of the risk category.",
            "mri_yr",
        )
