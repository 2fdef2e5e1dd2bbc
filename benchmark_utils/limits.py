"""The objective's `time_limit`: a solver is judged on the last x that it had in time.

benchopt's own timeout is checked only between measured points, and keeps the late one.
"""

import functools
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

import numpy as np

from l12bench.common.heartbeat import DUE, STEP, heartbeat
from l12bench.common.memory import PeakMemory

_RETRY = 0.01  # seconds until an alarm that came while the clock stood is raised again


class OutOfTime(BaseException):
    """Not an `Exception`, so that a solver's own handlers let it through."""


class TimeLimit:
    """Wraps a solver's methods for one run, and stands in for its callback."""

    def __init__(self, solver: Any, seconds: float, with_memory: bool) -> None:
        self._seconds, self._with_memory = seconds, with_memory
        self._run, self._get_result = solver.run, solver.get_result
        self._in_time: dict[str, Any] = {"x": None}
        self._memory: PeakMemory | None = None
        self._expired = False
        self._started: float | None = None  # less the time already spent; None off the clock
        solver.run, solver.get_result = self.run, self.get_result
        self._is_preparing = False
        for name in ("set_objective", "warm_up", "pre_run_hook"):
            setattr(solver, name, functools.partial(self._prepare, getattr(solver, name)))

    def _prepare(self, method: Callable[..., None], *arguments: Any, **keywords: Any) -> None:
        """These may call `run`, to compile it. That call is not under the limit."""
        was_preparing, self._is_preparing = self._is_preparing, True
        try:
            method(*arguments, **keywords)
        finally:
            self._is_preparing = was_preparing
        self._memory = PeakMemory() if self._with_memory else None

    def run(self, argument: Any) -> None:
        if self._is_preparing:
            return self._run(argument)
        self._callback = argument if callable(argument) else None
        try:
            with self._alarm():
                if self._callback is None:
                    self._begin(argument, 0.0)
                else:
                    self._begin(0, self._callback.time_iter)
                self._run(argument if self._callback is None else self)
                self._stop_the_clock()
        except (OutOfTime, Exception):
            # The alarm may come out as any error: numba turns it into a SystemError.
            if not self._expired:
                raise
            if self._callback is not None:
                self._callback.log_value()

    def __call__(self) -> bool:
        """The callback, after each iteration."""
        self._stop_the_clock()
        callback: Any = self._callback
        goes_on = callback()
        if goes_on:
            self._keep(self._get_result())
            self._begin(callback.it, callback.time_iter)
            callback.time_callback = time.perf_counter()
        return goes_on

    def log_value(self) -> bool:
        self._started = None
        return self._callback.log_value()  # type: ignore[union-attr]

    def get_result(self) -> dict[str, Any]:
        if self._is_preparing:
            return self._get_result()
        peak = self._memory and self._memory.mebibytes()
        result = self._in_time if self._expired else self._get_result()
        if self._callback is None:
            self._keep(result)
        figures = {"timed_out": self._expired} | ({} if peak is None else {"peak_memory": peak})
        return result | figures

    def _keep(self, result: dict[str, Any]) -> None:
        x = result.get("x")  # a copy, since a solver may go on in the same array
        self._in_time = result | {"x": x.copy() if isinstance(x, np.ndarray) else x}

    def _begin(self, step: float, spent: float) -> None:
        if step == heartbeat.lost_step:
            self._expire()
        heartbeat.shared[STEP] = step
        heartbeat.shared[DUE] = time.time() + self._seconds - spent
        self._started = time.perf_counter() - spent

    def _left(self) -> float:
        if self._started is None:
            return math.inf
        return self._seconds - (time.perf_counter() - self._started)

    def _stop_the_clock(self) -> None:
        if self._expired or self._left() < 0:  # the solver may have caught the alarm
            self._expire()
        self._started, heartbeat.shared[DUE] = None, math.inf

    def _expire(self) -> NoReturn:
        self._expired, self._started = True, None
        raise OutOfTime

    def _on_alarm(self, *_: Any) -> None:
        left = self._left()
        if left < 0:
            self._expire()
        signal.setitimer(signal.ITIMER_REAL, _RETRY if left == math.inf else max(left, _RETRY))

    @contextmanager
    def _alarm(self) -> Iterator[None]:
        """Interrupts a long step. Where there is no alarm, the step ends and then is dropped."""
        rings = hasattr(signal, "SIGALRM") and threading.current_thread() is threading.main_thread()
        if rings:
            earlier = signal.signal(signal.SIGALRM, self._on_alarm)
            signal.setitimer(signal.ITIMER_REAL, self._seconds)
        try:
            yield
        finally:
            self._started, heartbeat.shared[DUE] = None, math.inf
            if rings:
                signal.setitimer(signal.ITIMER_REAL, 0)
                signal.signal(signal.SIGALRM, earlier)
