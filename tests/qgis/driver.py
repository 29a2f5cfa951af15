"""Run on QGIS's Python: install the plugin's zip, then call the function that each input line names."""

import json
import sys
import traceback
import zipfile
from pathlib import Path

import qgis.utils
from processing.core.ProcessingConfig import ProcessingConfig
from processing.gui.Postprocessing import handleAlgorithmResults
from qgis.core import (
    Qgis,
    QgsApplication,
    QgsAuthMethodConfig,
    QgsCoordinateReferenceSystem,
    QgsExpressionContextUtils,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsProviderRegistry,
    QgsProviderSublayerDetails,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEventLoop, QSize, Qt

IMAGE_SIZE = 400
log_messages = []


def install_plugin(zip_path):
    directory = Path(QgsApplication.qgisSettingsDirPath(), "python", "plugins")
    with zipfile.ZipFile(zip_path) as archive:
        archive.extractall(directory)
    sys.path.append(str(directory))
    qgis.utils.plugin_paths = [str(directory)]
    qgis.utils.updateAvailablePlugins()
    [name] = qgis.utils.available_plugins
    assert qgis.utils.loadPlugin(name) and qgis.utils.startProcessingPlugin(name)


def store_api_key(api_key):
    """Store a key as the Authentication dialog does, and return its configuration ID."""
    manager = QgsApplication.authManager()
    assert manager.setMasterPassword("test password", True)
    config = QgsAuthMethodConfig("APIHeader")
    config.setName("tornado-hazard")
    config.setConfig("X-API-Key", api_key)
    assert manager.storeAuthenticationConfig(config)[0]
    return config.id()


def describe_layer(layer):
    node = QgsProject.instance().layerTreeRoot().findLayer(layer)
    description = {"name": layer.name(), "crs": layer.crs().authid(), "source": layer.source()}
    description["is_visible"] = node is None or node.isVisible()
    if isinstance(layer, QgsVectorLayer):
        description["legend"] = [
            [item.label(), item.symbol().color().name()]
            for item in layer.renderer().legendSymbolItems()
        ]
        names = layer.fields().names()
        description["rows"] = [
            dict(zip(names, feature.attributes(), strict=True)) for feature in layer.getFeatures()
        ]
    return description


def render_layers(layers, bounds, image_path):
    """Draw `layers` within `bounds`, in degrees, on white."""
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    settings.setOutputSize(QSize(IMAGE_SIZE, IMAGE_SIZE))
    settings.setExtent(QgsRectangle(*bounds))
    context = settings.expressionContext()
    context.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    assert job.renderedImage().save(image_path)


def open_file(path, bounds=None, image_path=None):
    """Open every layer of a file as QGIS Desktop does, and optionally draw them."""
    flags = Qgis.SublayerQueryFlag.ResolveGeometryType
    options = QgsProviderSublayerDetails.LayerOptions(QgsProject.instance().transformContext())
    sublayers = QgsProviderRegistry.instance().querySublayers(path, flags)
    layers = [sublayer.toLayer(options) for sublayer in sublayers]
    if image_path:
        render_layers(layers, bounds, image_path)
    return list(map(describe_layer, layers))


def save_default_style(path, layer_name, style_name, label):
    """Relabel a layer's first class, and save that in the GeoPackage as its default style."""
    layer = QgsVectorLayer(f"{path}|layername={layer_name}")
    layer.renderer().updateCategoryLabel(0, label)
    _, error = layer.saveStyleToDatabaseV2(style_name, "", True, "")
    assert not error, error


def run_algorithm(name, parameters, selection=None, cancel_at_percent=None):
    """Run an algorithm in a new project as its dialog does: in a thread, then loading its layers."""
    project = QgsProject.instance()
    project.clear()
    if "INPUT" in parameters:
        layer = QgsVectorLayer(parameters["INPUT"], "sites")
        project.addMapLayer(layer, addToLegend=False)
        if selection:
            layer.selectByExpression(selection)
        parameters["INPUT"] = QgsProcessingFeatureSourceDefinition(layer.id(), bool(selection))
    if "OUTPUT" in parameters:
        parameters["OUTPUT"] = QgsProcessingOutputLayerDefinition(parameters["OUTPUT"], project)
    context = QgsProcessingContext()
    context.setProject(project)
    feedback = QgsProcessingFeedback()
    outcome = {"progress": []}

    def record_progress(percent):
        outcome["progress"].append(percent)
        if cancel_at_percent is not None and percent >= cancel_at_percent:
            feedback.cancel()

    def record_results(is_successful, results):
        outcome.update(is_successful=is_successful, results=results)
        loop.quit()

    feedback.progressChanged.connect(record_progress, Qt.ConnectionType.DirectConnection)
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"tornadohazard:{name}")
    is_valid, message = algorithm.checkParameterValues(parameters, context)
    assert is_valid, message
    loop = QEventLoop()
    task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
    task.executed.connect(record_results)
    QgsApplication.taskManager().addTask(task)
    loop.exec()
    feedback.progressChanged.disconnect()
    if outcome["is_successful"]:
        assert handleAlgorithmResults(algorithm, context, feedback, parameters)
    layers = [node.layer() for node in project.layerTreeRoot().findLayers()]
    return outcome | {"log": feedback.textLog(), "layers": list(map(describe_layer, layers))}


def reopen_project(path, bounds, image_path):
    """Save the project, open it again and draw it. Return the message log so far."""
    project = QgsProject.instance()
    assert project.write(path) and project.read(path)
    render_layers(project.layerTreeRoot().checkedLayers(), bounds, image_path)
    return log_messages


def serve_calls():
    for line in sys.stdin:
        name, arguments = json.loads(line)
        try:
            response = [globals()[name](**arguments), None]
        except Exception:
            response = [None, traceback.format_exc()]
        print(json.dumps(response, default=str), flush=True)


if __name__ == "__main__":
    application = QgsApplication([], False)
    application.initQgis()
    application.messageLog().messageReceived.connect(lambda text, *_: log_messages.append(text))
    ProcessingConfig.initialize()
    install_plugin(sys.argv[1])
    serve_calls()
