"""Register the algorithms with QGIS Processing."""

from qgis.core import QgsApplication, QgsProcessingProvider

from .add_speed_maps import AddSpeedMaps
from .look_up_site import LookUpSite
from .screen_layer import ScreenLayer


class TornadoHazardProvider(QgsProcessingProvider):
    """The group of algorithms in the Processing Toolbox."""

    def id(self) -> str:
        return "tornadohazard"

    def name(self) -> str:
        return "Tornado Hazard"

    def loadAlgorithms(self) -> None:
        for algorithm_class in (ScreenLayer, LookUpSite, AddSpeedMaps):
            self.addAlgorithm(algorithm_class())


class TornadoHazardPlugin:
    """The lifecycle hooks of QGIS Desktop and `qgis_process`."""

    def __init__(self) -> None:
        self._provider = TornadoHazardProvider()

    def initProcessing(self) -> None:
        QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        QgsApplication.processingRegistry().removeProvider(self._provider)
