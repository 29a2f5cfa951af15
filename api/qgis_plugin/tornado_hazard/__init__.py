"""A QGIS Processing plugin that is a client of the tornado-hazard HTTP API."""

from .plugin import TornadoHazardPlugin


def classFactory(iface: object) -> TornadoHazardPlugin:
    """Create the plugin. QGIS calls this function by name."""
    return TornadoHazardPlugin()
