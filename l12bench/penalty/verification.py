"""Checks a new penalty numerically: its proximal map against its value, and its split."""

import itertools
import math
import warnings
from collections.abc import Iterator
from numbers import Real

import numpy as np

from l12bench.common.checks import InputError
from l12bench.linalg import Array, inner, is_complex, norm
from l12bench.penalty.base import Penalty
from l12bench.result import ReliabilityWarning

_SIZE = 6  # entries of a trial vector: enough for a penalty on their order, and few to print
_STEPS, _LONG_STEP = (0.07, 0.6, 1.9), 30.0
_WEIGHTS, _SCALES = (0.05, 1.3), (0.2, 1.0, 4.0)
_SHARES = np.linspace(0, 1.25, 26)  # of z_j: the grid on which each entry is tried
_NUDGES = (-3e-2, -1e-3, 1e-3, 3e-2)
_SLACK = 1e-7  # of ‖z‖²: room for a map that is found by iteration


class _Fault(Exception):
    """The penalty ran, and what it returned is wrong."""


def verify(penalty: Penalty, n: int, as_complex: bool) -> None:
    """Search for a point that refutes the penalty's proximal map or its split.

    Parameters
    ----------
    penalty : Penalty
    n : int
        The length of x. It is tried only if the penalty fails to run on a short vector.
    as_complex : bool
        Whether x is complex.

    Raises
    ------
    InputError
        With the arguments at which it is wrong, and a better answer.

    Warns
    -----
    ReliabilityWarning
        If the map is wrong only for long steps, which not every solver takes.
    """
    try:
        try:
            _verify(penalty, min(_SIZE, n), as_complex)
        except InputError:  # it raised, and may hold a weight for each entry
            _verify(penalty, n, as_complex)
    except _Fault as fault:
        raise InputError(str(fault)) from None


def _verify(penalty: Penalty, size: int, as_complex: bool) -> None:
    rng = np.random.default_rng(0)

    def draw(scale: float) -> Array:
        real, imaginary = scale * rng.standard_normal((2, size))
        return real + 1j * imaginary if as_complex else real

    for step in (*_STEPS, _LONG_STEP):
        for lmbd, scale in itertools.product(_WEIGHTS, _SCALES):
            if (fault := _prox_fault(penalty, draw(scale), step, lmbd)) and step != _LONG_STEP:
                raise _Fault(fault)
            if fault:
                advice = "ADMM, GIST and nmAPG take such steps, and so does any solver on a small A"
                warnings.warn(f"{fault} {advice}.", ReliabilityWarning, stacklevel=2)
                break
    for lmbd, scale in itertools.product(_WEIGHTS, _SCALES) if penalty.has_split else ():
        x = draw(scale) * (np.arange(size) % 3 > 0)
        _check_split(penalty, x, lmbd, [draw(reach * scale) for reach in (1e-3, 0.1, 1) * 4])


def _value(penalty: Penalty, x: Array, lmbd: float) -> float:
    value = penalty.value(x, lmbd)
    if not isinstance(value, Real) or math.isnan(value) or value == -math.inf:
        raise _Fault(
            f"value of the penalty {penalty.name} must return one real number, but at "
            f"x = {_shown(x)} it returned {value!r}"
        )
    return float(value)


def _prox_fault(penalty: Penalty, z: Array, step: float, lmbd: float) -> str | None:
    def cost(x: Array) -> float:
        return 0.5 * norm(x - z) ** 2 + step * _value(penalty, x, lmbd)

    x, about = penalty.prox(z, step, lmbd), f"prox of the penalty {penalty.name}"
    at = f"At z = {_shown(z)}, step = {step:g} and lmbd = {lmbd:g}"
    if x.shape != z.shape or x.dtype.kind not in "iufc" or is_complex(x) != is_complex(z):
        kind = "complex" if is_complex(z) else "real"
        raise _Fault(f"{about} must return a {kind} array like z. {at}, it returned {x!r}")
    if not np.isfinite(x).all():
        return f"{about} must return finite numbers. {at}, it returned {_shown(x)}."
    x = x.astype(z.dtype)
    best = min(_rivals(x, z), key=cost)
    if cost(x) <= cost(best) + _SLACK * norm(z) ** 2:
        return None
    if np.array_equal(x, penalty.prox(z, 1e-9 * step, lmbd)):
        cause = "It does not depend on step there."
    else:
        cause = f"It shrinks too {'little' if norm(x) > norm(best) else 'much'} there."
    return (
        f"{about} does not minimise ½‖x − z‖² + step·value(x, lmbd). {at}, it returns "
        f"{_shown(x)}, which costs {cost(x):.8g}, but {_shown(best)} costs {cost(best):.8g}. "
        f"{cause}"
    )


def _rivals(x: Array, z: Array) -> Iterator[Array]:
    """Points along some lines through x, and x with one entry changed."""
    yield from (share * z for share in _SHARES)
    for nudge in _NUDGES:
        yield from ((1 + nudge) * x, x + nudge * (z - x))
    for j in range(min(len(x), _SIZE)):
        for entry in (*(_SHARES * z[j]), *(x[j] + nudge * z[j] for nudge in _NUDGES)):
            changed = x.copy()
            changed[j] = entry
            yield changed


def _check_split(penalty: Penalty, x: Array, lmbd: float, moves: list[Array]) -> None:
    """With h linearised at x, the split must lie above P everywhere."""
    (weight, subgradient), about = penalty.split(x, lmbd), f"split of the penalty {penalty.name}"
    if np.shape(subgradient) != x.shape or np.shape(weight) not in ((), x.shape):
        raise _Fault(f"{about} must return a weight, and a subgradient with the shape of x")
    for y in (x + sign * move for move in moves for sign in (1, -1)):
        bound = np.sum(weight * (np.abs(y) - np.abs(x))) - inner(subgradient, y - x)
        rise = _value(penalty, y, lmbd) - _value(penalty, x, lmbd)
        if not rise <= bound + _SLACK * lmbd * norm(y - x):
            raise _Fault(
                f"{about} is not Σ weight·|x_j| minus a convex function with that subgradient. "
                f"At lmbd = {lmbd:g}, from x = {_shown(x)} to {_shown(y)}, value rises by "
                f"{rise:.6g}, and the split allows at most {bound:.6g}."
            )


def _shown(x: Array) -> str:
    entries = [f"{entry + 0:.4g}" for entry in x[:_SIZE]]
    return f"[{', '.join(entries + ['…'] * (len(x) > _SIZE))}]"
