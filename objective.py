from typing import Any

import numpy as np
from benchopt import BaseObjective

from benchmark_utils.bare_run import shorten_bare_runs
from benchmark_utils.failures import describe, records_failures, watch_solvers
from benchmark_utils.fingerprint import environment
from benchmark_utils.naming import ReadableName
from benchmark_utils.overhead import remember_system_info
from benchmark_utils.sampling import RECORD_MODES, Budget
from l12bench.common.checks import InputError, require_choice, require_integer, require_number
from l12bench.inputs.data import check_data
from l12bench.running.outside import support_helpers
from l12bench.scoring.metrics import Metrics

# The λ/λ_max of settings 1 to 4: with the default, five values from no noise to 10 dB.
REG_GRID = (1e-4, 1e-2, 3e-2, 1e-1)

TRACKS = ("recovery", "minimise", "statistics", "measured", "structured", "large", "images")
GOALS = ("recover", "minimise")
_LARGE = 2**22  # entries of A, for each right-hand side: a smaller problem's memory is noise
_LONGEST_SAVED = 2**16  # entries of an x that a track's result file keeps

watch_solvers()
support_helpers()
shorten_bare_runs()
remember_system_info()


class Objective(ReadableName, BaseObjective):
    # The docstring is part of benchopt's cache key; the shared code itself is not.
    __doc__ = f"Minimise ½‖Ax − b‖² + λ(‖x‖₁ − ‖x‖₂).\n{environment()}"

    name = "L1-L2"
    min_benchopt_version = "1.10"
    requirements = [
        "click>=8.0",
        "numpy>=2.0",
        "scipy>=1.15",
        "scikit-image>=0.24",
        "pip::benchopt>=1.10,<1.11",
        "pip::threadpoolctl>=3.8",
    ]
    parameters = {
        "reg": [1e-3],
        "lmbd": [None],
        "max_iter": [800],
        "tol": [1e-5],
        "record": ["log"],
        "setting": [None],
        "goal": ["recover"],
        "time_limit": [None],
        "suite": [None],
        "track": [None],
    }
    stopping_criterion = Budget()
    test_dataset_name = "Gaussian"

    _accepted: Metrics | None = None
    _marks: dict[str, float] = {}

    @classmethod
    def get_all_parameter_values(cls, name: str) -> str | None:
        return "all" if name == "record" else None  # record=all is a value, not a wildcard

    def shown_parameters(self) -> dict[str, Any]:
        states_reg = self.goal == "minimise" and self.lmbd is None
        return ({"reg": self.reg} if states_reg else {}) | super().shown_parameters()

    def _set_dataset(self, dataset: Any) -> tuple[bool, str | None]:
        try:
            return super()._set_dataset(dataset)
        except MemoryError as error:  # benchopt would end the whole sweep
            return True, f"the problem does not fit in memory ({describe(error)})"

    def skip(self, error: str | None = None, **data: Any) -> tuple[bool, str | None]:
        if error is not None:
            return True, error or None
        try:
            self._accepted = self._check(**data)
        except InputError as reason:
            return True, str(reason)
        return False, None

    def set_data(self, **data: Any) -> None:
        self.metrics, self._accepted = self._accepted or self._check(**data), None
        self.joint = bool(data.get("joint"))

    def _check(self, A: Any = None, b: Any = None, x_true: Any = None, **more: Any) -> Metrics:
        require_integer("max_iter", self.max_iter)
        require_number("tol", self.tol, low_allowed=True)
        require_choice("record", self.record, RECORD_MODES)
        require_choice("setting", self.setting, (None, *range(1, len(REG_GRID) + 1)))
        require_choice("goal", self.goal, GOALS)
        require_choice("track", self.track, (None, *TRACKS))
        if self.time_limit is not None:
            require_number("time_limit", self.time_limit)
        if self.suite is not None:
            require_integer("suite", self.suite)
        if self.goal == "minimise" and self.setting:
            raise InputError("setting varies λ, which goal=minimise holds fixed")
        if self.track and (self.track == "minimise") != (self.goal == "minimise"):
            raise InputError("goal=minimise is the goal of track=minimise, and of no other track")
        data = check_data(A, b, x_true, more.get("layout"), told=more.get("told"))
        weight = (REG_GRID[int(self.setting) - 1], None) if self.setting else (self.reg, self.lmbd)
        optional = ("image", "to_image", "intercept", "outliers", "variance", "oracle")
        known: dict[str, Any] = {key: more[key] for key in optional if key in more}
        if more.get("holdout") is not None:
            (rows, values, *_), told = more["holdout"], {"weights": more.get("holdout_weights")}
            known["holdout"] = check_data(rows, values, told=told)
        return Metrics(data, data.lmbd(*weight), **known)

    def admit(self, solver: Any) -> str | None:
        """Why this solver sits the run out, or None. An empty reason is not printed."""
        data = self.metrics.data
        marks = {
            "uses_layout": data.layout is not None and getattr(solver, "uses_layout", False),
            "uses_told": set(data.told.names) & set(getattr(solver, "uses_told", ())),
        }
        self._marks = {name: 1.0 for name, is_used in marks.items() if is_used}
        # A plugin that does not say is let in: F_tar alone will judge it.
        if self.goal == "minimise" and not getattr(solver, "minimises_f_tar", True):
            return f"{solver.name} does not minimise F_tar"
        if self.metrics.data.b.ndim > 1 and not getattr(solver, "takes_several", False):
            return f"{solver.name} takes one right-hand side; derive it from IterativeSolver"
        return "" if self.setting and getattr(solver, "tuning", "lmbd") is None else None

    def is_large(self) -> bool:
        """Whether a solver's memory is worth measuring."""
        return self.metrics.data.A.shape[1] * self.metrics.data.b.size >= _LARGE

    def get_objective(self) -> dict[str, Any]:
        data, lmbd = self.metrics.data, self.metrics.lmbd
        return {"A": data.A, "b": data.b, "lmbd": lmbd, "max_iter": self.max_iter, "tol": self.tol}

    def _signal(self, x: Any, failure: str | None) -> tuple[Any, str | None]:
        """The solver's x, or else NaN with the reason."""
        if failure is None:
            try:
                x = self.metrics.signal(x)
                return x, None if np.isfinite(x).all() else "it returned NaN or infinite values"
            except InputError as error:
                if not records_failures(self):
                    raise
                failure = str(error)
        return self.metrics.signal(self.get_one_result()["x"] + np.nan), failure

    def evaluate_result(self, x: Any, lmbd_k: float | None = None, **extra: Any) -> dict[str, Any]:
        if x is None and extra.get("timed_out"):
            x = self.get_one_result()["x"]
        x, failure = self._signal(x, extra.pop("failure", None))
        measured: dict[str, Any] = self.metrics(x, lmbd_k, extra.pop("intercept", 0))
        measured |= self._marks
        if self.goal == "minimise":
            measured |= self.metrics.known_values
        if failure:
            measured["failure"] = str(failure)
        # Any other number that a solver reports is kept, but cannot replace a measured one.
        reported = {
            key: float(value)
            for key, value in extra.items()
            if isinstance(value, int | float | np.integer | np.floating | np.bool_)
        }
        return measured | {key: value for key, value in reported.items() if key not in measured}

    def save_final_results(
        self, x: Any, failure: str | None = None, **extra: Any
    ) -> dict[str, Any] | None:
        is_first = self._repetition == 0 and not self.setting
        is_needless = self.track and (not is_first or np.size(x) > _LONGEST_SAVED)
        if is_needless or (x is None and extra.get("timed_out")):
            return None
        signal, truth = self._signal(x, failure)[0], self.metrics.truth
        saved = {"x": signal, **self.metrics.pictures(signal)}
        # The report draws the truth beside one draw's x; an image has its picture instead.
        is_shown = is_first and len(saved) == 1
        return saved | ({"x_true": np.array(truth)} if is_shown and truth is not None else {})

    def get_one_result(self) -> dict[str, Any]:
        A, b = self.metrics.data[:2]
        return {"x": np.zeros((A.shape[1], *b.shape[1:]))}
