"""The request models, built from the library's option declarations.

The library validates the values. These models ensure that no value can be read as a path or a URL.
"""

import re
from contextlib import suppress
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    WithJsonSchema,
    create_model,
)
from pydantic.json_schema import SkipJsonSchema
from pydantic_core import from_json

from hazard import options
from hazard_api.settings import LOCAL_SOURCE, PUBLIC_SITE_DATA

OutputFormat = Literal["csv", "xlsx", "gpkg", "geojson", "parquet", "fgb", "gdb"]

_CRS_CODE = re.compile(r"(EPSG|ESRI|OGC):[A-Z]{0,3}\d{1,6}", re.I | re.A)
_GEOMETRY_TEXT = re.compile(
    r"\s*(\{|(SRID=\d{1,6};\s*)?((MULTI)?(POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)"
    r" ?(ZM|Z|M)? ?\()",
    re.I | re.A,
)
_JSON_TYPE_NAMES = {str: "string", int: "integer", bool: "boolean"}


class RequestModel(BaseModel):
    """The base of every request model. An unknown parameter is an error."""

    model_config = ConfigDict(extra="forbid")


def get_supplied_values(inputs: RequestModel) -> dict[str, Any]:
    """Return the fields of `inputs` that are not None or "", which a form sends for a blank."""
    return {name: value for name, value in vars(inputs).items() if value not in (None, "")}


def create_format_field(default: str | bool, alternatives: str) -> Any:
    """Create a field whose value changes the type of the response.

    The schema lists only the default, so that a generated client knows the response type. Each
    alternative has a separate route.

    Args:
        default: The value whose response the route documents.
        alternatives: The other accepted values, as Markdown.

    Returns:
        A Pydantic field.
    """
    return Field(
        default,
        description=f"Also accepts {alternatives}, and then responds as the route for that format does.",
        json_schema_extra={"enum": [default]},
    )


def _validate_crs_code(crs: str) -> str:
    # PROJ also accepts other CRS formats, and some of them name files.
    if crs and not _CRS_CODE.fullmatch(crs.strip()):
        raise ValueError(
            f"crs {crs[:60]!r} is not an authority code. Use a code such as EPSG:26915."
        )
    return crs.strip().upper()


def _validate_geometry_text(footprint: str) -> str:
    # The library would read any other string as a path.
    if not _GEOMETRY_TEXT.match(footprint):
        raise ValueError("footprint must be GeoJSON, or WKT such as POLYGON ((lon lat, ...)).")
    return footprint


def _build_json_object_parser(error_message: str) -> BeforeValidator:
    # The library would read a string as a path.
    def parse_json_object(text: Any) -> Any:
        with suppress(ValueError, TypeError):
            content = from_json(text)
            if isinstance(content, dict):
                return content
        raise ValueError(error_message)

    return BeforeValidator(parse_json_object)


def _build_enum_schema(*choices: str | int | bool) -> WithJsonSchema:
    """Document `choices` without enforcing them. The library also accepts variants such as `iv`."""
    schemas = []
    for python_type, json_type in _JSON_TYPE_NAMES.items():
        values = [choice for choice in choices if type(choice) is python_type]
        if values:
            schemas.append({"type": json_type, "enum": values})
    return WithJsonSchema(schemas[0] if len(schemas) == 1 else {"anyOf": schemas})


_LEFT_TO_RIGHT = Field(union_mode="left_to_right")
_ANNOTATIONS_BY_OPTION_TYPE: dict[options.OptionType, Any] = {
    "text": str,
    "code": str | int,
    "quantity": Annotated[float | str, _LEFT_TO_RIGHT],
    "integer": int,
    "switch": Annotated[bool | int | str, _LEFT_TO_RIGHT, WithJsonSchema({"type": "boolean"})],
    "crs": Annotated[str, AfterValidator(_validate_crs_code)],
    "shape": dict[str, Any] | Annotated[str, AfterValidator(_validate_geometry_text)],
    "ground": bool | str,
    "record": dict[str, Any] | str,
    "pairs": list[str],
    "names": list[str],
}
_ColumnChoice = str | list[str] | None
# A form sends these mappings as JSON text.
_ANNOTATIONS_BY_OPTION_NAME = {
    "columns": Annotated[
        dict[str, _ColumnChoice | dict[str, _ColumnChoice]],
        _build_json_object_parser('columns must be a JSON object, such as {"lat": "Y"}.'),
    ],
    "use_map": Annotated[
        dict[str, str | int],
        _build_json_object_parser(
            'use_map must be an uploaded file, or a JSON object such as {"depot": "II"}.'
        ),
    ],
}
# Descriptions of the options whose syntax differs from the command line's.
_HTTP_DESCRIPTIONS = {
    "source": "`bundled`, or `asce` if the server allows it. The default is the server's source.",
    "footprint": "A GeoJSON geometry, Feature or FeatureCollection, or WKT. It determines the location and Ae.",
    "columns": 'The column for each role, as JSON: `{"lat": "Y", "area": "SIZE:m2"}`. null disables a role. '
    'For one table only, use its title: `{"area": {"a.xlsx (West)": "SIZE:m2"}}`.',
    "use_map": 'Risk categories by occupancy, as JSON (`{"depot": "II"}`) or as an uploaded file.',
}


def _create_field(option: options.Option) -> tuple[Any, Any]:
    """Return the annotation and the field definition that `create_model` expects for `option`."""
    annotation = _ANNOTATIONS_BY_OPTION_NAME.get(option.name)
    annotation = annotation or _ANNOTATIONS_BY_OPTION_TYPE[option.value_type]
    description = _HTTP_DESCRIPTIONS.get(option.name, option.help)
    choices = option.choices
    if option.value_type == "ground":
        choices = (LOCAL_SOURCE, PUBLIC_SITE_DATA[option.name], True, False)
        description += f" `{LOCAL_SOURCE}` selects the server's file, and `true` selects the first source in /v1/offers."
    if choices:
        annotation = Annotated[annotation, _build_enum_schema(*choices)]
    examples = [option.example] if option.example else None
    return annotation | None, Field(None, description=description, examples=examples)


def _create_request_model(name: str, *declarations: options.Option) -> Any:
    """Create a model of the declared options, except those that refer to the server's files."""
    fields: Any = {
        option.name: _create_field(option)
        for option in declarations
        if option.value_type != "local" and option is not options.OVERWRITE
    }
    return create_model(name, __base__=RequestModel, **fields)


ServiceInputs: Any = _create_request_model("ServiceInputs", *options.SERVICES)
SurveySourceInputs: Any = _create_request_model(
    "SurveySourceInputs", *options.SERVICES, *options.EVIDENCE_SOURCES, options.DEM
)
ScreenInputs: Any = _create_request_model("ScreenInputs", *options.SCREEN)
RowSelectionInputs: Any = _create_request_model("RowSelectionInputs", *options.ROW_SELECTION)
_LookupSourceInputs: Any = _create_request_model("LookupSourceInputs", *options.SOURCES)
_LookupSiteInputs: Any = _create_request_model("LookupSiteInputs", *options.SITE)
_FootprintInputs: Any = _create_request_model("FootprintInputs", options.FOOTPRINT)
_SurveySiteInputs: Any = _create_request_model("SurveySiteInputs", *options.SURVEY_SITE)


class LookupQuery(_LookupSourceInputs, _LookupSiteInputs):
    """The inputs of a lookup."""


class LookupBody(_LookupSourceInputs, _FootprintInputs, _LookupSiteInputs):
    """The inputs of a lookup, which may include a footprint."""


class BatchSite(_FootprintInputs, _LookupSiteInputs):
    """One site of a batch."""

    id: str | int | None = Field(
        None, description="Your identifier for the site, which is returned with its result."
    )


class BatchOptions(_LookupSourceInputs):
    """The options that apply to every site of a batch."""

    details: bool = Field(False, description="Include every field of a single lookup.")


class BatchBody(BatchOptions):
    """A list of sites. The results are in the same order."""

    sites: list[Any]  # validated individually, so that an invalid site cannot fail the batch


class SurveyQuery(SurveySourceInputs, _SurveySiteInputs):
    """The inputs of a site survey."""


class SurveyBody(_FootprintInputs, SurveyQuery):
    """The inputs of a site survey, which may include a footprint."""

    # For the page: the origin of an `ae_ft2` that it derived, which the report prints.
    ae_basis: SkipJsonSchema[Annotated[str, Field(max_length=120)] | None] = None


class JobForm(ScreenInputs):
    """The options of a job. A site input is the default for rows that have no value."""

    format: OutputFormat = Field("csv", description="The format of the result. `gdb` is zipped.")


class ScreenForm(JobForm):
    """The options of `/v1/screen`, which also select the parts of its response."""

    bundle: bool = Field(
        False,
        description="Return multipart/form-data with `summary`, `report`, `brief` and `result`.",
    )
    brief: bool = Field(
        False, description="Return only the one-page brief, unless `bundle` is set."
    )
    # This changes the response type, so the schema documents /v1/screen/explain instead.
    explain: SkipJsonSchema[bool] = False


class _UploadedFile(RequestModel):
    file: bytes = Field(
        description="CSV, Excel, GeoPackage, GeoJSON, Parquet, a zipped shapefile, or another supported format.",
        json_schema_extra={"format": "binary"},
    )


class JobUpload(_UploadedFile, JobForm):
    """A portfolio file and its options. A site input is the default for rows that have no value."""


class ScreenUpload(_UploadedFile, ScreenForm):
    """A portfolio file, its options, and the parts of the response."""
