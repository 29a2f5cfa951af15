"""Call the HTTP API through QGIS's network stack, with its proxy, TLS and authentication settings."""

from __future__ import annotations

import json
import secrets
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from qgis.core import QgsBlockingNetworkRequest, QgsFeedback, QgsProcessingException
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtNetwork import QNetworkReply, QNetworkRequest

_AUTHENTICATION_FIX = (
    "In QGIS, select an authentication configuration of the type API Header, with the header "
    "X-API-Key."
)


class ApiClient:
    """A connection to one server. Every method raises QgsProcessingException on an error.

    Args:
        server_url: The base URL, which may have a path.
        auth_config: The ID of a QGIS authentication configuration, or "". QGIS adds the API key
            from its encrypted store, so the plugin never reads the key.
    """

    def __init__(self, server_url: str, auth_config: str) -> None:
        self.server_url = server_url
        self.auth_config = auth_config

    def get_json(
        self, path: str, query: dict[str, Any] | None = None, feedback: QgsFeedback | None = None
    ) -> Any:
        """Return the JSON at `path`, which is relative to the base URL."""
        return self._parse_json(self.get_content(path, query, feedback))

    def get_content(
        self, path: str, query: dict[str, Any] | None = None, feedback: QgsFeedback | None = None
    ) -> bytes:
        """Return the response body at `path`."""
        sender = self._create_sender()
        request = self._create_request(f"{path}?{urlencode(query)}" if query else path)
        sender.get(request, forceRefresh=True, feedback=feedback)
        return self._read_response(sender, feedback)

    def post_file(
        self, path: str, file_path: Path, fields: Iterable[tuple[str, str]], feedback: QgsFeedback
    ) -> Any:
        """Post a multipart form of `fields` and `file_path`, and return the JSON response."""
        boundary = secrets.token_hex(16)
        parts = [(f'name="{name}"', value.encode()) for name, value in fields]
        parts.append((f'name="file"; filename="{file_path.name}"', file_path.read_bytes()))
        chunks = []
        for disposition, content in parts:
            header = f"--{boundary}\r\nContent-Disposition: form-data; {disposition}\r\n\r\n"
            chunks += [header.encode(), content, b"\r\n"]
        chunks.append(f"--{boundary}--\r\n".encode())
        request = self._create_request(path)
        request.setRawHeader(b"Content-Type", f"multipart/form-data; boundary={boundary}".encode())
        sender = self._create_sender()
        sender.post(request, b"".join(chunks), feedback=feedback)
        return self._parse_json(self._read_response(sender, feedback))

    def delete_resource(self, path: str) -> None:
        """Send DELETE to `path`."""
        sender = self._create_sender()
        sender.deleteResource(self._create_request(path))
        self._read_response(sender, None)

    def _create_request(self, path: str) -> QNetworkRequest:
        return QNetworkRequest(QUrl(self.server_url + path))

    def _create_sender(self) -> QgsBlockingNetworkRequest:
        sender = QgsBlockingNetworkRequest()
        sender.setAuthCfg(self.auth_config)
        return sender

    def _read_response(
        self, sender: QgsBlockingNetworkRequest, feedback: QgsFeedback | None
    ) -> bytes:
        response = sender.reply()
        status = response.attribute(QNetworkRequest.Attribute.HttpStatusCodeAttribute)
        content = bytes(response.content())
        if status and status < 300 and response.error() == QNetworkReply.NetworkError.NoError:
            return content
        if feedback and feedback.isCanceled():
            raise QgsProcessingException("Canceled.")
        if response.rawHeader(b"Content-Type") == b"application/problem+json":
            message = format_problem(self._parse_json(content))
            if status == 401:
                message += f" {_AUTHENTICATION_FIX}"
            raise QgsProcessingException(message)
        raise QgsProcessingException(
            f"The request to {self.server_url} failed: {sender.errorMessage().rstrip('.')}. Check "
            "the server URL and the authentication, and that the server is running."
        )

    def _parse_json(self, content: bytes) -> Any:
        try:
            return json.loads(content)
        except ValueError as error:
            raise QgsProcessingException(
                f"{self.server_url} did not return JSON. Check that it is a tornado-hazard server."
            ) from error


def format_problem(problem: dict[str, Any]) -> str:
    """Return the message of an RFC 9457 problem, with that of each other invalid field."""
    details = [error["detail"] for error in problem.get("errors") or ()]
    message = problem["detail"]
    return " ".join([message, *(detail for detail in details if detail not in message)])
