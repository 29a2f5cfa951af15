"""The algorithm "Screen layer"."""

from __future__ import annotations

import json
import tempfile
import time
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsMapLayerUtils,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingMultiStepFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorDestination,
    QgsProviderRegistry,
    QgsProviderSublayerDetails,
)
from qgis.PyQt.QtCore import QIODevice, QSaveFile

from .api_algorithm import (
    RISK_CATEGORIES,
    ApiAlgorithm,
    Parameters,
    load_on_completion,
    log_notices,
)
from .client import ApiClient, format_problem
from .layer_export import export_features

_POLL_INTERVAL_S = 0.5
_EXPORT_STEP, _SCREEN_STEP, _DOWNLOAD_STEP = _STEPS = range(3)
_COUNTY_LAYER_NAME = "counties"
_SQLITE_SIGNATURE = b"SQLite format 3\0"


class GeoPackageDestination(QgsProcessingParameterVectorDestination):
    """An output whose file dialog and temporary file use the GeoPackage format."""

    def clone(self) -> GeoPackageDestination:
        return GeoPackageDestination(self.name(), self.description())

    def defaultFileExtension(self) -> str:
        return "gpkg"

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return ["gpkg"]


class ScreenLayer(ApiAlgorithm):
    """Upload a layer as a job, wait for it, and load its styled GeoPackage."""

    def name(self) -> str:
        return "screenlayer"

    def displayName(self) -> str:
        return "Screen layer"

    def shortHelpString(self) -> str:
        return (
            "Adds the tornado speed VT, the basic wind speed V and the ASCE 7-22 Section 32.5.2 "
            "verdict to each point, footprint or row of addresses.\n"
            "The server detects the layer's columns. The risk category, occupancy, area and "
            "exposure apply to rows that have no value of their own. by-use infers the risk "
            "category from each occupancy.\n"
            "The features and all of their attributes are uploaded to the server, and deleted "
            "from it afterward."
        )

    def initAlgorithm(self, configuration: Parameters | None = None) -> None:
        self.addParameter(
            QgsProcessingParameterFeatureSource(
                "INPUT", "Input layer", [Qgis.ProcessingSourceType.Vector]
            )
        )
        self.add_building_parameters(["by-use", *RISK_CATEGORIES], "by-use")
        self.addParameter(
            QgsProcessingParameterField(
                "USE_FIELD", "Occupancy field (default: detected)", None, "INPUT", optional=True
            )
        )
        self.addParameter(QgsProcessingParameterBoolean("COUNTIES", "Add totals by county", False))
        self.add_server_parameters()
        self.add_advanced_parameter(
            QgsProcessingParameterString(
                "OPTIONS", "Other API options, one NAME=VALUE a line", multiLine=True, optional=True
            )
        )
        self.add_advanced_parameter(
            QgsProcessingParameterBoolean("OVERWRITE", "Replace an existing output file", False)
        )
        self.addParameter(GeoPackageDestination("OUTPUT", "Screened"))
        self.addOutput(QgsProcessingOutputNumber("ROW_COUNT", "Screened rows"))

    def prepareAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        """Read the layer's database and path here, because a layer belongs to the main thread."""
        source = parameters["INPUT"]
        if isinstance(source, QgsProcessingFeatureSourceDefinition):  # as for a selection
            source = source.source
        layer = self.parameterAsVectorLayer({"INPUT": source}, "INPUT", context)
        self._database = QgsMapLayerUtils.databaseConnection(layer)
        self._input_path = Path(layer.source().partition("|")[0]) if layer else None
        return True

    def processAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        source = self.parameterAsSource(parameters, "INPUT", context)
        if source is None:
            raise QgsProcessingException(self.invalidSourceError(parameters, "INPUT"))
        if source.featureCount() == 0:
            raise QgsProcessingException(
                f"{source.sourceName()} has no features to screen. Check the selection and the filter."
            )
        client = self.create_client(parameters, context)
        fields = self._read_form_fields(parameters, context)
        self._output = self.parameterAsOutputLayer(parameters, "OUTPUT", context)
        self._layer_name = f"{source.sourceName()} screened"
        overwrite = self.parameterAsBoolean(parameters, "OVERWRITE", context)
        _check_output(Path(self._output), self._input_path, overwrite)

        steps = QgsProcessingMultiStepFeedback(len(_STEPS), feedback)
        steps.setCurrentStep(_EXPORT_STEP)
        steps.setProgressText("Uploading")
        with tempfile.TemporaryDirectory() as directory:
            upload_path = export_features(source, self._database, Path(directory), context, steps)
            job = client.post_file("v1/jobs", upload_path, fields, feedback)
        job_path = f"v1/jobs/{job['job_id']}"
        try:
            steps.setCurrentStep(_SCREEN_STEP)
            summary = _wait_for_job(client, job_path, steps)
            steps.setCurrentStep(_DOWNLOAD_STEP)
            steps.setProgressText("Downloading")
            content = client.get_content(f"{job_path}/result", {"format": "gpkg"}, feedback)
        finally:
            _delete_job(client, job_path, feedback)
        _check_output(Path(self._output), self._input_path, overwrite)
        _save_geopackage(self._output, content)
        feedback.setProgress(100)
        counts = ", ".join(f"{name} {count:,}" for name, count in summary["verdicts"].items())
        feedback.pushInfo(f"Screened {summary['rows']:,} rows: {counts}.")
        log_notices(summary["notices"], feedback)
        return {"OUTPUT": self._output, "ROW_COUNT": summary["rows"]}

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        """Load each layer and geometry type with its style. QGIS would load one, without it."""
        pending_layers = context.layersToLoadOnCompletion()
        details = pending_layers.pop(self._output, None)
        if details is None:
            return {}
        context.setLayersToLoadOnCompletion(pending_layers)
        sublayers = QgsProviderRegistry.instance().querySublayers(
            self._output, Qgis.SublayerQueryFlag.ResolveGeometryType
        )
        options = QgsProviderSublayerDetails.LayerOptions(context.transformContext())
        for sublayer in sublayers:
            layer = sublayer.toLayer(options)
            is_county_layer = sublayer.name() == _COUNTY_LAYER_NAME
            layer.setName(f"{self._layer_name}, by county" if is_county_layer else self._layer_name)
            details.layerSortKey = 0 if is_county_layer else 1
            load_on_completion(layer, context, details)
        return {}

    def _read_form_fields(
        self, parameters: Parameters, context: QgsProcessingContext
    ) -> list[tuple[str, str]]:
        fields = list(self.read_building_inputs(parameters, context).items())
        if self.parameterAsBoolean(parameters, "COUNTIES", context):
            fields.append(("group_by", "site_county"))
        lines = self.parameterAsString(parameters, "OPTIONS", context).splitlines()
        for line in filter(str.strip, lines):
            name, separator, value = map(str.strip, line.partition("="))
            if not (separator and name.isidentifier()):
                raise QgsProcessingException(
                    f"The option {line!r} is not of the form NAME=VALUE, as in pressures=true."
                )
            fields.append((name, value))
        use_field = self.parameterAsString(parameters, "USE_FIELD", context)
        return _add_use_column(fields, use_field) if use_field else fields


def _add_use_column(fields: list[tuple[str, str]], use_field: str) -> list[tuple[str, str]]:
    """Add `use_field` to the form field `columns`, which the server accepts only once."""
    try:
        columns = json.loads(dict(fields).get("columns", "{}")) | {"use": use_field}
    except (ValueError, TypeError) as error:
        raise QgsProcessingException(
            'The option columns must be a JSON object, such as {"area": "SIZE:m2"}.'
        ) from error
    return [*(field for field in fields if field[0] != "columns"), ("columns", json.dumps(columns))]


def _check_output(path: Path, input_path: Path | None, overwrite: bool) -> None:
    """Reject an output that is not a GeoPackage, or that may hold the user's work."""
    if path.suffix.lower() != ".gpkg":
        raise QgsProcessingException(f"The output must be a GeoPackage (.gpkg), not {path.name}.")
    if not path.parent.is_dir():
        raise QgsProcessingException(
            f"The directory {path.parent} does not exist. Create it first."
        )
    if not path.exists():
        return
    if input_path and path.resolve() == input_path.resolve():
        raise QgsProcessingException(f"{path} is the input. Choose another name for the output.")
    if not overwrite:
        raise QgsProcessingException(
            f"{path} exists, and all of its layers would be lost. Choose another name, or select "
            '"Replace an existing output file" under Advanced Parameters.'
        )
    if Path(f"{path}-wal").exists():
        raise QgsProcessingException(f"{path} is open. Remove its layers, or choose another name.")


def _wait_for_job(
    client: ApiClient, job_path: str, feedback: QgsProcessingFeedback
) -> dict[str, Any]:
    """Poll a job until it succeeds, and return its summary."""
    status = None
    while not feedback.isCanceled():
        job = client.get_json(job_path, feedback=feedback)
        if job["status"] == "failed":
            raise QgsProcessingException(format_problem(job["error"]))
        if job["status"] == "succeeded":
            return job["summary"]
        if job["status"] != status:
            status = job["status"]
            feedback.setProgressText("Screening" if status == "running" else "Queued on the server")
        progress = job["progress"]
        if progress["total_rows"]:
            feedback.setProgress(100 * progress["rows"] / progress["total_rows"])
        time.sleep(_POLL_INTERVAL_S)
    raise QgsProcessingException("Canceled.")


def _delete_job(client: ApiClient, job_path: str, feedback: QgsProcessingFeedback) -> None:
    try:
        client.delete_resource(job_path)
    except QgsProcessingException as error:
        feedback.pushWarning(f"The job stays on the server until it expires. {error}")


def _save_geopackage(path: str, content: bytes) -> None:
    """Replace the file at `path` atomically."""
    if not content.startswith(_SQLITE_SIGNATURE):
        raise QgsProcessingException("The server did not return a GeoPackage. Check its URL.")
    file = QSaveFile(path)
    if file.open(QIODevice.OpenModeFlag.WriteOnly):
        file.write(content)
        if file.commit():
            return
    raise QgsProcessingException(f"Could not write {path}: {file.errorString()}.")
