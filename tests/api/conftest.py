"""The server that the API tests share."""

import pytest

from tests.api.server import run_server


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    with run_server(tmp_path_factory.mktemp("service")) as server:
        yield server
