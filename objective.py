from typing import Any

import numpy as np
from benchopt import BaseObjective

from benchmark_utils.fingerprint import environment
from benchmark_utils.naming import ReadableName
from benchmark_utils.sampling import RECORD_MODES, Budget
from l12bench.checks import InputError, require_choice, require_integer, require_number
from l12bench.data import check_data
from l12bench.metrics import Metrics


class Objective(ReadableName, BaseObjective):
    # The docstring is part of benchopt's cache key; the shared code itself is not.
    __doc__ = f"Minimise ½‖Ax − b‖² + λ(‖x‖₁ − ‖x‖₂).\n{environment()}"

    name = "L1-L2"
    min_benchopt_version = "1.10"
    requirements = ["numpy>=2.0", "scipy>=1.15", "scikit-image", "threadpoolctl"]
    parameters = {
        "reg": [1e-3],
        "lmbd": [None],
        "max_iter": [800],
        "tol": [1e-5],
        "record": ["log"],
    }
    stopping_criterion = Budget()
    test_dataset_name = "Gaussian"

    _accepted: Metrics | None = None

    @classmethod
    def get_all_parameter_values(cls, name: str) -> str | None:
        return "all" if name == "record" else None  # record=all is a value, not a wildcard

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

    def _check(
        self,
        A: Any = None,
        b: Any = None,
        x_true: Any = None,
        image: Any = None,
        to_image: Any = None,
        layout: Any = None,
        **_: Any,
    ) -> Metrics:
        require_integer("max_iter", self.max_iter)
        require_number("tol", self.tol, low_allowed=True)
        require_choice("record", self.record, RECORD_MODES)
        data = check_data(A, b, x_true, layout)
        return Metrics(data, data.lmbd(self.reg, self.lmbd), image, to_image)

    def get_objective(self) -> dict[str, Any]:
        data, lmbd = self.metrics.data, self.metrics.lmbd
        return {"A": data.A, "b": data.b, "lmbd": lmbd, "max_iter": self.max_iter, "tol": self.tol}

    def evaluate_result(self, x: Any, lmbd_k: float | None = None, **extra: Any) -> dict[str, Any]:
        # Any other number that a solver reports is kept, but cannot replace a measured one.
        reported = {
            key: float(value)
            for key, value in extra.items()
            if isinstance(value, int | float | np.integer | np.floating | np.bool_)
        }
        measured = self.metrics(self.metrics.signal(x), lmbd_k)
        return measured | {key: value for key, value in reported.items() if key not in measured}

    def save_final_results(self, x: Any, **_: Any) -> dict[str, Any]:
        signal = self.metrics.signal(x)
        return {"x": signal, **self.metrics.pictures(signal)}

    def get_one_result(self) -> dict[str, Any]:
        return {"x": np.zeros(self.metrics.data.A.shape[1])}
