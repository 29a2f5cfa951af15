"""Export a feature source as the GeoPackage that is uploaded."""

from __future__ import annotations

import re
from pathlib import Path

from qgis.core import (
    Qgis,
    QgsAbstractDatabaseProviderConnection,
    QgsFeatureRequest,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsVectorFileWriter,
)
from qgis.PyQt.QtCore import QMetaType

_MAX_NAME_LENGTH = 50
_INTEGER_TYPES = (QMetaType.Type.Int, QMetaType.Type.LongLong)


def export_features(
    source: QgsProcessingFeatureSource,
    database: QgsAbstractDatabaseProviderConnection | None,
    directory: Path,
    context: QgsProcessingContext,
    feedback: QgsProcessingFeedback,
) -> Path:
    """Write every feature of `source`, in its own CRS, to a new file in `directory`.

    The coded-value domains of its fields are copied from `database`, so that the server can decode
    an occupancy code.

    Raises:
        QgsProcessingException: A feature could not be written, or the user canceled.
    """
    name = re.sub(r"\W+", "_", source.sourceName()).strip("_")[:_MAX_NAME_LENGTH] or "layer"
    path = directory / f"{name}.gpkg"
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "GPKG"
    options.sourceDatabaseProviderConnection = database
    options.layerName = "features"
    options.layerOptions = ["SPATIAL_INDEX=NO", f"FID={_select_id_column(source)}"]
    writer = QgsVectorFileWriter.create(
        str(path),
        source.fields(),
        source.wkbType(),
        source.sourceCrs(),
        context.transformContext(),
        options,
    )
    try:
        _check_writer(writer, source)
        # The server reports an invalid geometry in its row. QGIS would skip the row, or stop.
        flags = Qgis.ProcessingFeatureSourceFlag.SkipGeometryValidityChecks
        for index, feature in enumerate(source.getFeatures(QgsFeatureRequest(), flags)):
            if feedback.isCanceled():
                raise QgsProcessingException("Canceled.")
            if not writer.addFeature(feature):
                _check_writer(writer, source)
            feedback.setProgress(100 * index / max(source.featureCount(), index + 1))
    finally:
        writer.finalize()
    return path


def _select_id_column(source: QgsProcessingFeatureSource) -> str:
    """Return `fid`, unless the source has a field of that name that cannot be a primary key."""
    fields = source.fields()
    index = fields.lookupField("fid")
    if index < 0:
        return "fid"
    if fields[index].type() in _INTEGER_TYPES:
        ids = [
            value for value in source.uniqueValues(index) if isinstance(value, int) and value > 0
        ]
        if len(ids) == source.featureCount():
            return "fid"
    name = "input_row"
    while fields.lookupField(name) >= 0:
        name += "_"
    return name


def _check_writer(writer: QgsVectorFileWriter, source: QgsProcessingFeatureSource) -> None:
    if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
        raise QgsProcessingException(
            f"Could not export {source.sourceName()} for upload: {writer.errorMessage()}"
        )
