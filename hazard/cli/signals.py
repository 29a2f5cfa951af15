"""Exit on SIGTERM and SIGHUP as on Ctrl+C, by unwinding, so that partial outputs are removed."""

import signal
import sys
import time
from collections.abc import Callable

# A closing terminal and systemd send a second signal at once. It must not interrupt the cleanup.
_CLEANUP_TIMEOUT_S = 5


def set_signal_handler(name: str, handler: Callable[..., object]) -> bool:
    """Install a signal handler, unless the platform lacks the signal or it is ignored.

    Args:
        name: The name of the signal, such as "SIGHUP", which nohup ignores.
        handler: The handler.

    Returns:
        Whether it was installed.
    """
    signal_number = getattr(signal, name, None)
    if signal_number is None or signal.getsignal(signal_number) == signal.SIG_IGN:
        return False
    signal.signal(signal_number, handler)
    return True


def install_exit_handlers() -> None:
    """Raise `SystemExit` on SIGTERM, SIGHUP and SIGBREAK."""
    ignore_until_s = 0.0

    def handle_signal(signal_number: int, _: object) -> None:
        nonlocal ignore_until_s
        if time.monotonic() >= ignore_until_s:
            ignore_until_s = time.monotonic() + _CLEANUP_TIMEOUT_S
            sys.exit(128 + signal_number)

    for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):
        set_signal_handler(name, handle_signal)
