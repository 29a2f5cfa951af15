"""Process-wide optimizations, which the command may make but the library must not."""

import atexit
import gc


def configure_garbage_collector() -> None:
    """Run the cyclic garbage collector less often, and skip it at exit.

    Imports and maps create many long-lived objects. Scanning them takes a tenth of a short run.
    """
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
