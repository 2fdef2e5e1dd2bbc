"""GPNP: gradient projection Newton pursuit."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from l12bench.algorithms.greedy.base import Greedy
from l12bench.algorithms.sparsity import largest
from l12bench.common.checks import require_integer, require_number
from l12bench.least_squares import Fit, RestrictedLeastSquares
from l12bench.linalg import Array, norm
from l12bench.operators import Sensing

# The author's constants, for unit columns and nonzeros of about unit size.
_DECREASE, _HALVINGS = 1e-4, 8
_NEAR, _FITTED, _TRAPPED, _SOLVED = 1e-2, 3e-4, 0.1, 1e-5  # lengths of the gradient
_STALLED, _STALL_STEPS = 1e-10, 5
_SEARCH_PATIENCE = 8  # the search over k must fit some twenty runs into the budget


@dataclass(frozen=True)
class GPNP(Greedy):
    """Hard thresholding with a line search, and a Newton step once the support repeats.

    Parameters
    ----------
    sparsity : int, float or None
        k, or below 1 its share of m. None chooses it by description length.
    step : float
        The first α of each line search, for columns of unit norm.
    patience : int or None
        How many iterations in a row may fail to lower the residual. None takes the author's
        rule, of 100 or more, for a given `sparsity`, and 8 during a search for it.

    Notes
    -----
    With unit columns, f = ‖Ax − b‖² and H keeping the k largest entries::

        u       = H(xᵏ + αAᴴ(b − Axᵏ)), with α halved until f(u) < f(xᵏ) − σ‖u − xᵏ‖²
        x^{k+1} = least squares on u's support, if that support repeats or the gradient is
                  small, and if this lowers f enough; otherwise u

    As in the author's code, the search is cut short at a least-squares fit that leaves a large
    gradient, so that it can climb out of a wrong support. It returns its best fit.

    References
    ----------
    S. Zhou, "Gradient projection Newton pursuit for sparsity constrained optimization",
    Appl. Comput. Harmon. Anal. 61, 2022.
    """

    step: float = 5.0
    patience: int | None = None

    def check(self, A: Any) -> None:
        super().check(A)
        require_number("step", self.step)
        if self.patience is not None:
            require_integer("patience", self.patience)

    def pursue(
        self, A: Sensing, least_squares: RestrictedLeastSquares, scales: Array, k: int, fit: Fit
    ) -> Iterator[Fit]:
        norms, b = A.shared("column norms", A.column_norms), fit.residual + A.dot(fit.x)
        unit, patience = norm(b) / math.sqrt(k), self.patience or _SEARCH_PATIENCE
        if self.patience is None and self.sparsity is not None:
            patience = _authors_patience(k, A.shape[1])

        def descends(new: Fit, old: Fit) -> bool:
            gain = norm(old.residual) ** 2 - norm(new.residual) ** 2
            return gain >= _DECREASE * norm(norms * (new.x - old.x)) ** 2

        gradient = scales * A.adjoint(fit.residual)
        support, trials = largest(np.abs(norms * fit.x + gradient), k), 1
        best, least, failures = fit, math.inf, 0
        lengths = deque[float](maxlen=_STALL_STEPS)
        while failures < patience:
            before, previous = fit, support
            for alpha in self.step * 0.5 ** np.arange(trials):
                z = norms * before.x + alpha * gradient
                support = largest(np.abs(z), k)
                x = A.embed(support, (scales * z)[support])
                if descends(fit := Fit(x, b - A.dot(x)), before):
                    break
            gradient = scales * A.adjoint(fit.residual)
            if np.array_equal(support, previous) or norm(gradient) < _NEAR * unit:
                newton = least_squares.fit(support, fit.x)
                if descends(newton, fit):
                    fit, gradient = newton, scales * A.adjoint(newton.residual)
            yield fit
            lengths.append(norm(fit.residual))
            failures += 1
            if lengths[-1] < (1 - _STALLED) * least:
                best, least, failures = fit, lengths[-1], 0
            has_stalled = len(lengths) == _STALL_STEPS and np.ptp(lengths) < _STALLED * unit
            if has_stalled or norm(gradient) < _SOLVED * unit:
                break
            trials = _HALVINGS
            if norm(gradient[support]) < _FITTED * unit and norm(gradient) > _TRAPPED * unit:
                smallest = np.abs(norms * fit.x)[support].min()
                ratio = np.abs(gradient).max() / smallest if smallest else math.inf
                trials = max(math.ceil(min(ratio, _HALVINGS + 1)) - 1, 1)
        if best is not fit:
            yield best


def _authors_patience(k: int, n: int) -> int:
    if k <= 0.05 * n:
        return math.ceil(50 * math.log2(2 + k))
    return 100 if n > 1000 else 500 if n > 500 else math.ceil(750 * math.log2(2 + k))
