"""A progress bar for long solves, drawn only in a terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_DELAY = 1.0  # seconds: a quicker solve shows nothing
_BAR: ContextVar[Any] = ContextVar("bar", default=None)


@contextmanager
def progress_of(name: str, shown: bool) -> Iterator[None]:
    """Show the iterations that this thread takes inside the block."""
    if not (shown and sys.stderr is not None and sys.stderr.isatty()):
        yield
        return
    from tqdm import tqdm

    with tqdm(desc=name, unit=" iterations", delay=_DELAY, leave=False) as bar:
        token = _BAR.set(bar)
        try:
            yield
        finally:
            _BAR.reset(token)


def expect_iterations(count: int) -> None:
    """An algorithm that knows how many more it will take gives the bar its length."""
    if (bar := _BAR.get()) is not None:
        bar.total = bar.n + count


def count_iteration() -> None:
    """Advance the bar, if there is one."""
    if (bar := _BAR.get()) is not None:
        bar.update()
