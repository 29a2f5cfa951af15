"""Detect that the parent process has exited. SIGKILL gives it no chance to stop its children."""

import multiprocessing
import threading
from collections.abc import Callable


def watch_parent_process(on_exit: Callable[[], None]) -> None:
    """Call `on_exit` in a background thread when the parent process exits.

    Args:
        on_exit: The callback. It is never called unless `multiprocessing` started this process.
    """
    parent = multiprocessing.parent_process()
    if parent is None:
        return

    def wait_for_parent() -> None:
        parent.join()
        on_exit()

    threading.Thread(target=wait_for_parent, name="parent-watch", daemon=True).start()
