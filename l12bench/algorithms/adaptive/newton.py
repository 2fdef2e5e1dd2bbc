"""Newton steps on ℓ1-2 over a real iterate's signs and support. Only released code calls them."""

import numpy as np

from l12bench.linalg import EPS, Array, cholesky, cholesky_solve, inner, matvec, norm

_RIDGE = 1e-12  # makes a singular Gram matrix give a long step along its null space
_TRIAL_STEPS = (1.0, 0.5, 0.25, 0.125)


def newton_descent(
    gram: Array, correlation: Array, x: Array, lmbd: float, concave: bool, max_steps: int
) -> Array:
    """Lower F from x, which has no zeros; entries that reach zero stay there.

    `correlation` is A_Tᵀ(b − A_T x). Without `concave`, the penalty is ‖x‖₁ alone.
    """
    solution, active = np.zeros_like(x), np.arange(len(x))
    for _ in range(max_steps):
        slope = np.sign(x) - (x / norm(x) if concave else 0.0)
        following = _step(gram, correlation, x, correlation - lmbd * slope, lmbd, concave)
        change = following - x
        correlation, x = correlation - matvec(gram, change), following
        kept = x.nonzero()[0]
        if len(kept) < len(x):
            active, x, correlation = active[kept], x[kept], correlation[kept]
            gram = gram.T.take(kept, axis=0).take(kept, axis=1).T
        elif not concave or norm(change) <= 1e-7 * norm(x):
            break
        if not x.size:
            break
    solution[active] = x
    return solution


def _step(
    gram: Array, correlation: Array, x: Array, descent: Array, lmbd: float, concave: bool
) -> Array:
    """The next point: by F's own Hessian if that is safe, else by that of its majorant."""

    def lowers_objective(point: Array) -> bool:
        change = point - x
        penalty = (np.abs(point) - np.abs(x)).sum()
        if concave:
            penalty -= inner(change, point + x) / (norm(point) + norm(x))
        fit = inner(change, 0.5 * matvec(gram, change) - correlation)
        return bool(fit + lmbd * penalty <= 4 * EPS * lmbd * np.abs(change).sum())

    for exact in (True, False) if concave else (False,):
        factor = cholesky(_hessian(gram, x, lmbd if exact else 0.0))
        if factor is None:
            continue
        direction = cholesky_solve(factor, descent)
        for length in _trial_lengths(x, direction):
            point = x + length * direction
            point[point * np.sign(x) <= 4 * EPS * np.abs(x)] = 0.0
            if lowers_objective(point):
                return point
    return x


def _trial_lengths(x: Array, direction: Array) -> list[float]:
    """Long steps, which may zero many entries at once, then the step to the first zero."""
    shrinking = float((-direction / x).max())
    if shrinking <= 1:
        return list(_TRIAL_STEPS)
    return [*(length for length in _TRIAL_STEPS if length * shrinking > 1), 1 / shrinking]


def _hessian(gram: Array, x: Array, concave_weight: float) -> Array:
    """G − (λ/‖x‖)(I − uuᵀ) with u = x/‖x‖, plus the ridge."""
    length = norm(x)
    curvature = concave_weight / length
    if curvature:
        hessian = np.outer(x * (curvature / length / length), x).T
        hessian += gram
    else:
        hessian = gram.copy(order="F")
    np.fill_diagonal(hessian, hessian.diagonal() + _RIDGE * gram.diagonal() - curvature)
    return hessian
