"""Keeps Python's garbage collector from walking the compiler's objects again and again."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_MANY_OBJECTS = 10_000  # a compilation leaves far more, and a call that compiles nothing far fewer


@contextmanager
def collecting_once() -> Iterator[None]:
    """Collect at the end only, so that the work that follows does not pay for it either."""
    if not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        if gc.get_count()[0] > _MANY_OBJECTS:
            gc.collect(1)
        gc.enable()
