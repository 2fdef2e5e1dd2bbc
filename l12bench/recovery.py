"""Run one solver plugin on one problem, to its end."""

import time
import warnings
from typing import Any, NamedTuple

import numpy as np

from l12bench.checks import InputError, require_integer, require_number
from l12bench.data import check_data, check_signal
from l12bench.linalg import Array, norm
from l12bench.operators import as_sensing
from l12bench.plugins import load_solver

DEFAULT_SOLVER = "ITP-Adaptive"


class ConvergenceWarning(UserWarning):
    """The solver stopped before it had converged."""


class Recovery(NamedTuple):
    x: Array
    support: Array  # the indices of x's nonzeros
    residual: float  # ‖Ax − b‖
    lmbd: float
    seconds: float
    n_iter: int | None  # None, like `converged`, if the plugin does not say
    converged: bool | None


def recover(
    A: Any,
    b: Any,
    *,
    solver: str = DEFAULT_SOLVER,
    reg: float = 1e-3,
    lmbd: float | None = None,
    max_iter: int = 800,
    tol: float = 1e-5,
    **parameters: Any,
) -> Recovery:
    """Recover a sparse x from b ≈ Ax.

    A is an array, a SciPy sparse matrix, or a SciPy or PyLops linear operator, real or
    complex. `solver` is a plugin's name or file, and further keywords are its parameters.
    The penalty's weight is `lmbd` or, without it, reg·‖Aᴴb‖∞.

    Raises InputError, a ValueError, for bad input. Warns with ConvergenceWarning if the
    solver stops before it has converged.
    """
    require_integer("max_iter", max_iter)
    require_number("tol", tol, low_allowed=True)
    data = check_data(A, b)
    lmbd = data.lmbd(reg, lmbd)
    plugin = load_solver(solver, parameters)
    problem = {"A": data.A, "b": data.b, "lmbd": lmbd, "max_iter": max_iter, "tol": tol}
    skip, reason = plugin.skip(**problem)
    if skip:
        raise InputError(reason)
    plugin.set_objective(**problem)
    plugin.warm_up()

    budget = run_argument(plugin, max_iter, tol)
    plugin.pre_run_hook(budget)
    start = time.perf_counter()
    plugin.run(budget)
    seconds = time.perf_counter() - start

    result = plugin.get_result()
    x = check_signal(result["x"], data.A)
    converged = result.get("converged") if np.isfinite(x).all() else False
    if converged is not None and not converged:
        warnings.warn(
            f"{plugin.name} stopped before converging, with max_iter = {max_iter}",
            ConvergenceWarning,
            stacklevel=2,
        )
    residual = norm(as_sensing(data.A).dot(x) - data.b)
    return Recovery(x, x.nonzero()[0], residual, lmbd, seconds, result.get("n_iter"), converged)


def run_argument(plugin: Any, max_iter: int, tol: float) -> Any:
    """The argument of `run`, which depends on the plugin's sampling strategy."""
    if plugin._solver_strategy == "callback":
        calls = iter(range(max_iter))
        return lambda: next(calls, None) is not None
    return tol if plugin._solver_strategy == "tolerance" else max_iter
