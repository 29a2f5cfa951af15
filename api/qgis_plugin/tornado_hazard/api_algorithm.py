"""The parameters and the log output that the algorithms share."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any
from urllib.parse import quote

from qgis.core import (
    Qgis,
    QgsApplication,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterAuthConfig,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterString,
    QgsSettings,
)
from qgis.PyQt.QtCore import QUrl

from .client import ApiClient

RISK_CATEGORIES = ["I", "II", "III", "IV"]

_DEFAULT_SERVER_URL = "http://127.0.0.1:8000/"
_SERVER_URL_SETTING = "tornado_hazard/server_url"
_AUTH_CONFIG_SETTING = "tornado_hazard/auth_configs/{}"
# In lowercase, these are also the names of the API's parameters.
_BUILDING_PARAMETERS = ("RISK_CATEGORY", "USE", "AE_FT2", "EXPOSURE")

Parameters = dict[str, Any]


class ApiAlgorithm(QgsProcessingAlgorithm):
    """An algorithm that calls the server."""

    def createInstance(self) -> ApiAlgorithm:
        return type(self)()

    def add_server_parameters(self) -> None:
        """Add the server's URL, which defaults to the last one used, and its authentication."""
        server_url = QgsSettings().value(_SERVER_URL_SETTING, _DEFAULT_SERVER_URL)
        self.addParameter(QgsProcessingParameterString("SERVER_URL", "Server URL", server_url))
        self.add_advanced_parameter(
            QgsProcessingParameterAuthConfig(
                "AUTH_CONFIG", "API key (default: the last one for this server)", optional=True
            )
        )

    def add_advanced_parameter(self, parameter: QgsProcessingParameterDefinition) -> None:
        """Add a parameter to the dialog's Advanced Parameters group."""
        parameter.setFlags(parameter.flags() | Qgis.ProcessingParameterFlag.Advanced)
        self.addParameter(parameter)

    def add_building_parameters(self, risk_categories: list[str], default: str | None) -> None:
        """Add the inputs of a verdict, with the choices and the default of the risk category."""
        parameters = (
            create_choice_parameter("RISK_CATEGORY", "Risk category", risk_categories, default),
            QgsProcessingParameterString("USE", "Occupancy, such as hospital", optional=True),
            QgsProcessingParameterString(
                "AE_FT2", "Effective plan area Ae, in ft² or with its unit", optional=True
            ),
            create_choice_parameter("EXPOSURE", "Exposure category", ["B", "C", "D"], None),
            QgsProcessingParameterBoolean("ESSENTIAL", "Essential facility", False),
        )
        for parameter in parameters:
            self.addParameter(parameter)

    def read_building_inputs(
        self, parameters: Parameters, context: QgsProcessingContext
    ) -> dict[str, str]:
        """Return the supplied values of `add_building_parameters`, by their names in the API."""
        inputs = self.read_text_inputs(_BUILDING_PARAMETERS, parameters, context)
        if self.parameterAsBoolean(parameters, "ESSENTIAL", context):
            inputs["essential"] = "true"
        return inputs

    def read_text_inputs(
        self, names: Iterable[str], parameters: Parameters, context: QgsProcessingContext
    ) -> dict[str, str]:
        """Return the parameters `names` that are not empty, by their names in the API."""
        values = {name: self.parameterAsString(parameters, name, context) for name in names}
        return {name.lower(): value.strip() for name, value in values.items() if value.strip()}

    def create_client(self, parameters: Parameters, context: QgsProcessingContext) -> ApiClient:
        """Create the client, and save its URL and authentication ID as the defaults.

        Raises:
            QgsProcessingException: SERVER_URL is invalid, or could contain a credential.
        """
        url = QUrl(self.parameterAsString(parameters, "SERVER_URL", context).strip())
        if url.scheme() not in ("http", "https") or not url.host():
            raise QgsProcessingException(
                f"The server URL must start with http:// or https://, as in {_DEFAULT_SERVER_URL}."
            )
        if url.userInfo() or url.hasQuery() or url.hasFragment():
            raise QgsProcessingException(
                "The server URL must have no credentials, query or fragment, because QGIS saves it "
                "in projects. Store an API key in an authentication configuration."
            )
        server_url = url.toString().rstrip("/") + "/"
        # The default is saved by URL, so that one server's key is never sent to another.
        auth_setting = _AUTH_CONFIG_SETTING.format(quote(server_url, safe=""))
        settings = QgsSettings()
        auth_config = self.parameterAsString(parameters, "AUTH_CONFIG", context)
        if auth_config:
            settings.setValue(auth_setting, auth_config)
        settings.setValue(_SERVER_URL_SETTING, server_url)
        saved_auth_config = settings.value(auth_setting, "")
        if saved_auth_config in QgsApplication.authManager().configIds():
            auth_config = saved_auth_config
        return ApiClient(server_url, auth_config)


def create_choice_parameter(
    name: str, label: str, choices: list[str], default: str | None
) -> QgsProcessingParameterEnum:
    """Create a drop-down list whose value is the choice's text. Without a default, it is optional."""
    return QgsProcessingParameterEnum(
        name, label, choices, defaultValue=default, optional=not default, usesStaticStrings=True
    )


def log_notices(notices: Iterable[dict[str, Any]], feedback: QgsProcessingFeedback) -> None:
    """Write the server's notices to the log. A `check` or `danger` is a warning."""
    for notice in notices:
        text = notice["text"]
        if notice.get("rows"):
            text += f" Rows: {notice['rows']:,}."
        if notice["level"] == "info":
            feedback.pushInfo(text)
        else:
            feedback.pushWarning(text)


def load_on_completion(
    layer: QgsMapLayer, context: QgsProcessingContext, details: QgsProcessingContext.LayerDetails
) -> None:
    """Have QGIS add `layer` to the project, under its own name, when the algorithm ends."""
    details.name = layer.name()
    details.forceName = True
    context.temporaryLayerStore().addMapLayer(layer)
    context.addLayerToLoadOnCompletion(layer.id(), details)
