"""The server's settings, and the data sources that they allow a request to select."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

import platformdirs
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PositiveFloat,
    PositiveInt,
    ValidationError,
)
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

import hazard
from hazard_api.input_errors import combine_input_errors

BYTES_PER_MB = 2**20
# The options that select site data, and the name of each one's public online source.
PUBLIC_SITE_DATA = {"dem": "usgs", "land_cover": "worldcover", "footprints": "fema"}
# The value that selects the server's file for a site data option.
LOCAL_SOURCE = "local"

_ONLINE_SOURCES = PUBLIC_SITE_DATA | {"source": "asce", "geocoder": "census"}
_TRUE_VALUES = ("true", "yes", "on", "1")
_FALSE_VALUES = ("false", "no", "off", "0", "")


def _split_list(value: Any) -> Any:
    return value.replace(",", " ").split() if isinstance(value, str) else value


def _build_path_validator(public_source: str) -> AfterValidator:
    """Build a validator that accepts `public_source` or an existing path, made absolute."""

    def validate_path(value: str | None) -> str | None:
        if value is None or value == public_source:
            return value
        path = Path(value).expanduser().absolute()
        if not path.exists():
            raise ValueError(f"the file does not exist. Use an existing file or {public_source}")
        return str(path)

    return AfterValidator(validate_path)


def _normalize_host(name: str) -> str:
    name = name.lower().removesuffix(".")
    if not re.fullmatch(r"\*|(\*\.)?[a-z0-9_.-]+", name):
        raise ValueError(
            "list host names without a scheme or port, such as gis.example.com or *.example.com"
        )
    return name


def _normalize_root_path(path: str) -> str:
    path = path.removesuffix("/")
    if not re.fullmatch(r"(/[\w~-][\w.~-]*)*", path, re.ASCII):
        raise ValueError("use the URL path under which the proxy serves it, such as /hazard")
    return path


_Host = Annotated[str, AfterValidator(_normalize_host)]
_Origin = Annotated[str, Field(pattern=r"^(\*|https?://[^/\s]+)$")]
_ApiKey = Annotated[str, Field(pattern=r"^[\w.~+/=-]+$")]
_TileUrl = Annotated[str, Field(pattern=r"^(off|https?://[\w.:-]+/\S*\{z\}\S*)$")]


class Settings(BaseSettings):
    """The server's settings. Each field is read from HAZARD_ plus its name in uppercase."""

    model_config = SettingsConfigDict(env_prefix="HAZARD_", env_ignore_empty=True, frozen=True)

    source: str = "bundled"
    online: bool = False
    allow_asce: bool | None = None  # None follows `online`
    allow_census: bool | None = None
    dem: Annotated[str | None, _build_path_validator(PUBLIC_SITE_DATA["dem"])] = None
    dem_unit: Literal["ft", "m"] | None = None
    land_cover: Annotated[str | None, _build_path_validator(PUBLIC_SITE_DATA["land_cover"])] = None
    footprints: Annotated[str | None, _build_path_validator(PUBLIC_SITE_DATA["footprints"])] = None

    api_keys: Annotated[list[_ApiKey], NoDecode, BeforeValidator(_split_list)] = Field(
        default=[], repr=False
    )
    allowed_hosts: Annotated[list[_Host], NoDecode, BeforeValidator(_split_list)] = []
    cors_origins: Annotated[list[_Origin], NoDecode, BeforeValidator(_split_list)] = []
    rate_limit_per_minute: Annotated[int, Field(ge=0)] = 0
    request_log: bool = True
    root_path: Annotated[str, AfterValidator(_normalize_root_path)] = ""

    max_body_mb: PositiveFloat = 32
    max_batch_sites: PositiveInt = 100_000
    max_upload_mb: PositiveFloat = 512
    max_unzipped_mb: PositiveFloat = 2048
    max_upload_rows: PositiveInt = 10_000_000
    max_uploads: PositiveInt = 4
    job_processes: PositiveInt = 2
    max_job_s: PositiveFloat = 900
    max_silence_s: PositiveFloat = 60
    min_body_kb_per_s: PositiveFloat = 5
    shutdown_s: PositiveInt = 20

    cache_dir: Path = platformdirs.user_cache_path("tornado-hazard")
    job_dir: Path | None = None
    max_running_jobs: PositiveInt = 2
    job_quota_mb: PositiveFloat = 8192
    job_retention_s: Annotated[float, Field(gt=0, le=1e9)] = 86_400

    street_tiles: _TileUrl = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
    street_credit: str = "© OpenStreetMap contributors"
    street_max_zoom: PositiveInt = 19
    imagery_tiles: _TileUrl = "https://basemap.nationalmap.gov/arcgis/rest/services/USGSImageryOnly/MapServer/tile/{z}/{y}/{x}"
    imagery_credit: str = "USGS, The National Map"
    imagery_max_zoom: PositiveInt = 16

    @property
    def job_directory(self) -> Path:
        """The directory of the jobs' records and results."""
        return (self.job_dir or self.cache_dir / "jobs").expanduser().absolute()

    @property
    def sources(self) -> list[str]:
        """The values that a request may pass as `source`."""
        allows_asce = self.online if self.allow_asce is None else self.allow_asce
        if allows_asce or self.source == "asce":
            return ["bundled", "asce"]
        return ["bundled"]

    @property
    def geocoders(self) -> list[str]:
        """The values that a request may pass as `geocoder`."""
        allows_census = self.online if self.allow_census is None else self.allow_census
        return ["offline", "census"] if allows_census else ["offline"]

    @property
    def local_site_data(self) -> dict[str, str]:
        """The request options that select each of the server's site data files."""
        return {
            field: LOCAL_SOURCE
            for field in PUBLIC_SITE_DATA
            if LOCAL_SOURCE in self._list_site_data_sources(field)
        }

    @property
    def offers(self) -> dict[str, list[str]]:
        """The content of `/v1/offers`: the allowed values of every source option."""
        site_data = {field: self._list_site_data_sources(field) for field in PUBLIC_SITE_DATA}
        return {"sources": self.sources, "geocoders": self.geocoders} | site_data

    def redact_paths(self, message: str) -> str:
        """Replace the path of each site data file in `message` with its file name."""
        for field in self.local_site_data:
            path = getattr(self, field)
            message = message.replace(path, Path(path).name)
        return message

    def pop_source_options(self, inputs: dict[str, Any]) -> dict[str, Any]:
        """Remove the source options from a request's inputs, and resolve them.

        Args:
            inputs: The request's inputs. `source`, `geocoder`, `dem`, `land_cover` and
                `footprints` are removed in place.

        Returns:
            The keyword arguments that select those sources in a `hazard` function.

        Raises:
            InputError: If the request selects a source that the settings do not allow.
        """
        resolvers: dict[str, Callable[[Any], str | None]] = {
            "source": self._resolve_source,
            "geocoder": self._resolve_geocoder,
        }
        for field in PUBLIC_SITE_DATA:
            if field in inputs:
                resolvers[field] = partial(self._resolve_site_data_source, field)
        options = {}
        errors = []
        for field, resolve in resolvers.items():
            try:
                if source := resolve(inputs.pop(field, None)):
                    options[field] = source
            except hazard.InputError as error:
                errors.append(error)
        if errors:
            raise combine_input_errors(errors)
        if self.dem_unit and options.get("dem") not in (None, PUBLIC_SITE_DATA["dem"]):
            options["dem_unit"] = self.dem_unit
        return options

    def _list_site_data_sources(self, field: str) -> list[str]:
        configured_source = getattr(self, field)
        public_source = PUBLIC_SITE_DATA[field]
        sources = []
        if configured_source not in (None, public_source):
            sources.append(LOCAL_SOURCE)
        if self.online or configured_source == public_source:
            sources.append(public_source)
        return sources

    def _resolve_source(self, name: str | None) -> str:
        if not name:
            return self.source
        if name not in self.sources:
            raise _build_source_error("source", name, self.sources)
        return name

    def _resolve_geocoder(self, name: str | None) -> str:
        if name and name not in self.geocoders:
            raise _build_source_error("geocoder", name, self.geocoders)
        return name or "offline"

    def _resolve_site_data_source(self, field: str, requested: Any) -> str | None:
        """Return the path of the server's file, a public source's name, or None for no data."""
        name = str(requested).strip().lower()
        if requested is None or name in _FALSE_VALUES:
            return None
        allowed_names = self._list_site_data_sources(field)
        if name in _TRUE_VALUES and allowed_names:
            name = allowed_names[0]
        if name not in allowed_names:
            raise _build_source_error(field, str(requested), allowed_names)
        return getattr(self, field) if name == LOCAL_SOURCE else name


def _build_source_error(field: str, value: str, allowed_names: list[str]) -> hazard.InputError:
    sentences = [f"This server does not allow {field} {value[:60]!r}."]
    if allowed_names:
        sentences.append(f"Use {' or '.join(allowed_names)}, or omit {field}.")
    else:
        sentences.append(f"Omit {field}.")
    if len(allowed_names) < 2:
        sentences.append("The server's administrator can enable more sources.")
    return hazard.InputError(" ".join(sentences), field)


def needs_network(options: Mapping[str, Any]) -> bool:
    """Return whether a result of `Settings.pop_source_options` selects an external service."""
    return any(options.get(field) == name for field, name in _ONLINE_SOURCES.items())


def load_settings() -> Settings:
    """Read and validate the settings in the environment.

    Returns:
        The settings.

    Raises:
        InputError: If a variable is invalid. The message omits its value, which may be an API key.
    """
    try:
        settings = Settings()
    except ValidationError as error:
        first_error = error.errors()[0]
        setting_name = str(first_error["loc"][0])
        variable = f"HAZARD_{setting_name}".upper()
        cause = first_error["msg"].removeprefix("Value error, ")
        field = setting_name if setting_name in PUBLIC_SITE_DATA else variable
        raise hazard.InputError(f"{variable} is invalid: {cause}.", field) from None
    hazard.open_source(settings.source)  # raises if HAZARD_SOURCE is not a valid source
    return settings
