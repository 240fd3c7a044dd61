"""Loading libraries quickly."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def only_loading() -> Iterator[None]:
    """Pause the garbage collector: libraries leave no garbage, and looking for it is much of their loading time."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
