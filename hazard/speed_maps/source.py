"""The interface of every source of speeds. Locations are arrays of degrees in EPSG:4326."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hazard.array_types import FloatArray

# In ascending order of authority, so that the minimum names the source of a combined value.
SPEED_SOURCES = ("estimate", "digitised", "imported", "asce", "user")
ESTIMATE, DIGITIZED, IMPORTED, ASCE, USER = range(len(SPEED_SOURCES))

# Region codes. A NEAR site is too close to an approximate boundary for it to determine a verdict.
OUTSIDE, INSIDE, NEAR_OUTSIDE, NEAR_INSIDE = range(4)


@dataclass(frozen=True)
class SampledSpeeds:
    """Speeds at n sites, of shape (n,) for V and (n, 8) for VT by mapped Ae. NaN is nodata.

    Attributes:
        mph: The best estimates.
        low_mph: Their lower bounds.
        high_mph: Their upper bounds.
        source: An index into `SPEED_SOURCES` for each value.
    """

    mph: FloatArray
    low_mph: FloatArray
    high_mph: FloatArray
    source: NDArray[np.int8]

    @classmethod
    def from_exact_values(cls, mph: FloatArray, source: int) -> SampledSpeeds:
        """Create speeds with no uncertainty, all from one source."""
        return cls(mph, mph, mph, np.full(mph.shape, source, np.int8))


@dataclass(frozen=True)
class LocalWind:
    """The speeds at n sites from one map of a special wind region.

    Attributes:
        mph: The local speeds. NaN outside the map.
        mri_yr: The map's return period, or None if its metadata does not state one.
    """

    mph: FloatArray
    mri_yr: int | None


@dataclass(frozen=True)
class SourceInfo:
    """The provenance of a source.

    Attributes:
        name: The source's name.
        version: Its version.
        kind: `bundled`, `asce` or `imported`.
        origin: A URL or a description of where its values came from.
        retrieved: The date on which ASCE's values were fetched, if they are ASCE's.
    """

    name: str
    version: str
    kind: str
    origin: str
    retrieved: str | None


class SpeedSource(ABC):
    """A source of tornado speeds, basic wind speeds and regions."""

    @property
    @abstractmethod
    def info(self) -> SourceInfo:
        """The source's name, version and provenance."""

    def start_run(self) -> SpeedSource:
        """Return the source for a new run. A live source resets its site count and date."""
        return self

    def check_site_count(self, site_count: int) -> None:  # noqa: B027 - most sources have no limit
        """Raise `LimitError` if a run of `site_count` sites is too large for this source."""

    @abstractmethod
    def sample_vt(self, lat: FloatArray, lon: FloatArray, mri_yr: int) -> SampledSpeeds:
        """Sample the tornado speed at each of the eight mapped values of Ae (Section 32.5.1)."""

    @abstractmethod
    def sample_v(self, lat: FloatArray, lon: FloatArray, mri_yr: int) -> SampledSpeeds:
        """Sample the basic wind speed (Section 26.5.1)."""

    @abstractmethod
    def classify_tornado_prone(self, lat: FloatArray, lon: FloatArray) -> NDArray[np.int8]:
        """Return each site's region code for the tornado-prone region (Figure 32.1-1)."""

    @abstractmethod
    def classify_special_wind_region(self, lat: FloatArray, lon: FloatArray) -> NDArray[np.int8]:
        """Return `INSIDE`, `OUTSIDE` or `MISSING` for the special wind regions (Section 26.5.2)."""

    def sample_appendix_f_v(self, lat: FloatArray, lon: FloatArray, mri_yr: int) -> FloatArray:
        """Sample the wind speed in mph at a return period of Appendix F, or NaN if there is none."""
        return np.full(len(lat), np.nan)

    def sample_local_wind(self, lat: FloatArray, lon: FloatArray) -> list[LocalWind]:
        """Sample each map of local speeds in special wind regions that the source has."""
        return []
