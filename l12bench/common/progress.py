"""How a running solve reports to its caller: a progress bar in a terminal, and a time limit."""

import math
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from l12bench.common import clock

_DELAY, _REFRESH = 3.0, 0.25  # seconds: a quicker solve shows nothing, unless it is asked to


@dataclass
class Watch:
    """One solve, as its caller sees it."""

    seconds: float = math.inf  # the time limit
    started: float | None = None
    iterations: int = 0
    total: int | None = None
    stage: str = ""
    was_cut_short: bool = False  # whether any work was left undone for lack of time


_WATCH: ContextVar[Watch | None] = ContextVar("watch", default=None)


@contextmanager
def progress_of(name: str, shown: bool | None, time_limit: float | None = None) -> Iterator[Watch]:
    """Watch the solve that this thread runs inside the block. Its limit runs from `start_clock`.

    `shown` is `recover`'s `progress`.
    """
    watch = Watch(math.inf if time_limit is None else time_limit)
    token, ended, drawer = _WATCH.set(watch), None, None
    if shown is not None and sys.stderr is not None and sys.stderr.isatty():
        # A thread of its own, so that the bar also moves during one long step or library call.
        ended = threading.Event()
        arguments = name, watch, ended, _DELAY / 3 if shown else _DELAY
        (drawer := threading.Thread(target=_draw, args=arguments, daemon=True)).start()
    try:
        yield watch
    finally:
        _WATCH.reset(token)
        if ended and drawer:
            ended.set()
            drawer.join()


def _draw(name: str, watch: Watch, ended: threading.Event, delay: float) -> None:
    start = time.time()
    if ended.wait(delay):
        return
    from tqdm import tqdm

    with tqdm(desc=name, unit=" iterations", leave=False, smoothing=0) as bar:
        bar.start_t = start
        while not ended.is_set():
            bar.n, bar.total = watch.iterations, watch.total
            bar.set_postfix_str(watch.stage)
            ended.wait(_REFRESH)


def start_clock() -> None:
    """The solver's own work begins: its input is checked, and its code is compiled."""
    if (watch := _WATCH.get()) is not None:
        watch.started = clock.now()


def expect_iterations(count: int) -> None:
    """An algorithm that knows how many more it will take gives the bar its length."""
    if (watch := _WATCH.get()) is not None:
        watch.total = watch.iterations + count


def count_iteration() -> None:
    """Advance the bar, if there is one."""
    if (watch := _WATCH.get()) is not None:
        watch.iterations += 1


def seconds_left() -> float:
    """Until the time limit: infinite if there is none."""
    if (watch := _WATCH.get()) is None or watch.started is None or watch.seconds == math.inf:
        return math.inf
    return watch.started + watch.seconds - clock.now()


def has_time(stage: str | None = None, seconds: float = 0.0) -> bool:
    """Whether the limit leaves more than `seconds`. A caller that gets False must cut its work.

    `stage` names that work on the progress bar.
    """
    if (watch := _WATCH.get()) is None:
        return True
    if watch.seconds < math.inf and seconds_left() <= seconds:
        watch.was_cut_short = True
        return False
    watch.stage = stage or watch.stage
    return True
