"""A clock that stands still while code is compiled or loaded."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_PAUSED: ContextVar[float] = ContextVar("seconds paused", default=0.0)


def now() -> float:
    """Seconds from an arbitrary start, without this thread's pauses."""
    return time.perf_counter() - _PAUSED.get()


@contextmanager
def paused() -> Iterator[None]:
    start = now()
    try:
        yield
    finally:
        _PAUSED.set(time.perf_counter() - start)
