"""The URL of ASCE's map service, and the paths of its layers."""

from typing import NamedTuple

from hazard.asce7.speed_maps import APPENDIX_G_MRI_YR, MAPPED_AE_FT2, TORNADO_MRI_YR
from hazard.speed_maps.catalog import SpeedMap
from hazard.speed_maps.pack.manifest import SPECIAL_WIND_FILE, TORNADO_PRONE_FILE

DEFAULT_URL = "https://gis.asce.org/arcgis/rest/services/ASCE722"
TERMS_URL = "https://www.asce.org/publications-and-news/asce-hazard-tool/terms"

_AREAS = ("PT", "2KSF", "10KSF", "40KSF", "100KSF", "250KSF", "1MSF", "4MSF")
_PERIODS = ("RP1700", "RP3K", "RP10K", "RP100K", "RP1M", "RP10M")
AREA_NAMES = dict(zip(MAPPED_AE_FT2, _AREAS, strict=True))
PERIOD_NAMES = dict(zip((*TORNADO_MRI_YR.values(), *APPENDIX_G_MRI_YR), _PERIODS, strict=True))


class RegionLayer(NamedTuple):
    """A region in the service.

    Attributes:
        path: The path of its MapServer.
        keyword: A word in its layer's name, to select it if the MapServer has other layers.
        file: Its file name in a pack.
    """

    path: str
    keyword: str
    file: str


TORNADO_PRONE = RegionLayer("t2022_tornado_prone_area/MapServer", "prone", TORNADO_PRONE_FILE)
SPECIAL_WIND = RegionLayer("w2022_Special_Wind_Regions/MapServer", "special", SPECIAL_WIND_FILE)

# The maps of local speeds in special wind regions, with the state that each covers.
LOCAL_WIND_STATES = {"w2022_SWR_CA": "CA", "SWR_CO_Mosaic_1007": "CO"}


def format_image_path(speed_map: SpeedMap) -> str:
    """Return the path of a map's ImageServer, relative to the base URL."""
    if not speed_map.ae_ft2:
        return f"w2022_mri{speed_map.mri_yr}/ImageServer"
    return f"t2022_{AREA_NAMES[speed_map.ae_ft2]}_{PERIOD_NAMES[speed_map.mri_yr]}/ImageServer"
