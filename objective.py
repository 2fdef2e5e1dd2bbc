from typing import Any

from benchmark_utils.objective_base import SparseObjective
from l12bench.linalg import Array, norm


class Objective(SparseObjective):
    """Recover a sparse x* from b ≈ Ax*, with the ℓ1-2 model or one of its relatives.

    F_tar(x)  = ½‖Ax − b‖² + P(x),  where by default P(x) = λ(‖x‖₁ − ‖x‖₂)
    RelErr(x) = ‖x − x*‖ / ‖x*‖
    """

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
        "reg": [1e-3],  # λ, as a share of ‖Aᴴb‖∞
        "lmbd": [None],  # λ itself, in place of reg
        "penalty": ["l1-l2"],  # P: a name from docs/models.md, or a .py file
        "theta": [None],  # its one parameter, if not the default
        "max_iter": [800],
        "tol": [1e-5],  # the relative step at which a solver stops
        "record": ["log"],  # which iterates are measured: log, all, summary or final
        "setting": [None],  # 1 to 4 tries another λ, or what else a solver has to tune
        "goal": ["recover"],  # rank by RelErr, or with "minimise" by F_tar
        "time_limit": [None],  # in seconds
        "suite": [None],  # these two name a part of the suite: see docs/suite.md
        "track": [None],
    }
    test_dataset_name = "Gaussian"

    def get_objective(self) -> dict[str, Any]:
        """All that a solver is given. It returns {"x": x}."""
        return {
            "A": self.A,
            "b": self.b,
            "lmbd": self.metrics.lmbd,
            "max_iter": self.max_iter,
            "tol": self.tol,
        } | ({} if self.P.is_standard else {"penalty": self.P})

    # The metrics `value` and `rel_err`. docs/metrics.md defines the others.

    def f_tar(self, x: Array, residual: Array, lmbd: float) -> float:
        return 0.5 * norm(residual) * norm(residual) + self.P.value(x, lmbd)

    @staticmethod
    def rel_err(x: Array, x_true: Array) -> float:
        return norm(x - x_true) / norm(x_true)
