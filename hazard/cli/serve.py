"""The `hazard serve` command."""

import ipaddress
import os
import signal
import socket
import sys
import threading
import time
from contextlib import ExitStack
from importlib import import_module
from typing import Annotated, Any
lazy import webbrowser

from typer import Option
lazy import uvicorn
lazy from uvicorn.importer import import_from_string
lazy from uvicorn.supervisors import Multiprocess

from hazard.cli import options
from hazard.cli.console import print_warning, stderr_console, stdout_console
from hazard.cli.signals import set_signal_handler
from hazard.errors import HazardError, InputError
from hazard.speed_maps.asce_service.paths import TERMS_URL


def run_server(
    host: Annotated[
        str,
        Option(
            metavar="ADDRESS",
            help="The address to listen on. 0.0.0.0 accepts connections from other machines.",
        ),
    ] = "127.0.0.1",
    port: Annotated[
        int,
        Option(min=0, max=65535, metavar="N", help="The port to listen on. 0 selects a free port."),
    ] = 8000,
    workers: Annotated[
        int,
        Option(
            min=1,
            max=64,
            metavar="N",
            envvar="HAZARD_WORKERS",
            help="The number of server processes.",
        ),
    ] = 1,
    root_path: Annotated[
        str | None,
        Option(metavar="PATH", help="The URL path under which a proxy serves it, such as /hazard."),
    ] = None,
    source: options.SourceFlag = None,
    online: Annotated[
        bool,
        Option(
            "--online",
            help="Allow requests to use online services: ASCE's maps, street geocoding, terrain and FEMA's footprints. "
            "Nothing is fetched until a request needs it.",
        ),
    ] = False,
    dem: Annotated[
        str | None, Option(metavar="FILE|usgs", help="The elevation raster that requests may use.")
    ] = None,
    land_cover: Annotated[
        str | None, Option(metavar="FILE|worldcover", help="The land cover that requests may use.")
    ] = None,
    footprints: Annotated[
        str | None, Option(metavar="FILE|fema", help="The footprints that requests may use.")
    ] = None,
    allow_asce: Annotated[
        bool, Option("--allow-asce", help="Allow requests to use ASCE's map service.")
    ] = False,
    allow_census: Annotated[
        bool, Option("--allow-census", help="Allow requests to use the Census Bureau's geocoder.")
    ] = False,
    open_page: Annotated[
        bool, Option("--open", help="Open the page in a browser, if there is a desktop.")
    ] = False,
) -> None:
    """Serve the map page and the HTTP API. docs/guides/deployment.md lists the other settings."""
    # The worker processes read their settings from the environment.
    settings_by_name = {
        "ROOT_PATH": root_path,
        "SOURCE": source,
        "ALLOW_ASCE": allow_asce,
        "ALLOW_CENSUS": allow_census,
        "ONLINE": online,
        "DEM": dem,
        "LAND_COVER": land_cover,
        "FOOTPRINTS": footprints,
    }
    os.environ.update(
        {f"HAZARD_{name}": str(value) for name, value in settings_by_name.items() if value}
    )
    address, port = _find_listen_address(host, port)
    _allow_host_name(host)
    settings = import_from_string("hazard_api.settings:load_settings")()
    if not address.is_loopback and not settings.api_keys:
        print_warning("Anyone who can reach this machine can use the service. Set HAZARD_API_KEYS.")
    if "asce" in settings.sources:
        stderr_console.print(
            f"Requests may fetch ASCE's values. Its terms restrict copying and republishing them: {TERMS_URL}",
            soft_wrap=True,
        )
    if address.is_unspecified:
        address = ipaddress.ip_address("127.0.0.1" if address.version == 4 else "::1")
    threading.Thread(
        target=_report_when_listening,
        args=(str(address), port, settings.root_path, open_page),
        daemon=True,
    ).start()
    # Uvicorn raises the signal again once it has shut down, and that is a clean exit.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    if _stop_on_hangup():
        # By default, Uvicorn restarts its workers on SIGHUP, and so outlives its terminal.
        Multiprocess.handle_hup = Multiprocess.handle_term  # type: ignore[method-assign]
    with ExitStack() as stack:
        if workers > 1 and "PROMETHEUS_MULTIPROC_DIR" not in os.environ:
            metrics_directory = import_from_string(
                "hazard_api.jobs.temp_directories:create_temp_directory"
            )("metrics")
            os.environ["PROMETHEUS_MULTIPROC_DIR"] = str(stack.enter_context(metrics_directory))
        uvicorn.run(
            f"{__name__}:_create_app",
            factory=True,
            host=host,
            port=port,
            workers=workers,
            ws="none",
            access_log=False,  # it would log street addresses, and the service has its own log
            log_level="warning",
            server_header=False,
            timeout_graceful_shutdown=settings.shutdown_s,
        )


def _allow_host_name(host: str) -> None:
    """Add `host` to HAZARD_ALLOWED_HOSTS if it is a name. IP addresses are always allowed."""
    try:
        ipaddress.ip_address(host)
    except ValueError:
        allowed_hosts = os.environ.get("HAZARD_ALLOWED_HOSTS", "")
        os.environ["HAZARD_ALLOWED_HOSTS"] = f"{allowed_hosts},{host.encode('idna').decode()}"


def _stop_on_hangup() -> bool:
    return set_signal_handler("SIGHUP", lambda *_: signal.raise_signal(signal.SIGTERM))


def _create_app() -> Any:
    """Create the application. Uvicorn calls this in each worker process."""
    _stop_on_hangup()
    return import_module("hazard_api.app").create_app()


def _find_listen_address(
    host: str, port: int
) -> tuple[ipaddress.IPv4Address | ipaddress.IPv6Address, int]:
    """Bind the port briefly, because Uvicorn would load the maps before finding it in use."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.getaddrinfo(host, port, family)
    except (OSError, UnicodeError) as error:
        raise InputError(f"--host {host} is not an address. Use one such as 127.0.0.1.") from error
    try:
        with socket.create_server((host, port), family=family) as probe:
            address, port = probe.getsockname()[:2]
    except OSError as error:
        raise HazardError(
            f"Cannot listen on {host}, port {port}: {os.strerror(error.errno or 0)}. Choose another with --port or --host."
        ) from error
    return ipaddress.ip_address(address), port


def _report_when_listening(address: str, port: int, root_path: str, open_page: bool) -> None:
    """Wait until the server accepts connections, then print its URL."""
    while True:
        try:
            socket.create_connection((address, port), timeout=1).close()
            break
        except OSError:
            time.sleep(0.05)
    host = f"[{address}]" if ":" in address else address
    url = f"http://{host}:{port}{root_path}/"
    stdout_console.print(f"Serving the map at {url}", soft_wrap=True)
    stderr_console.print(
        f"The API's docs are at {url}docs. Ctrl+C stops the service.", soft_wrap=True
    )
    if open_page and has_desktop():
        webbrowser.open(url)


def has_desktop() -> bool:
    """Return whether there is a desktop. Without one, `webbrowser` would start a text browser."""
    if sys.platform in ("win32", "darwin"):
        return "SSH_CONNECTION" not in os.environ
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
