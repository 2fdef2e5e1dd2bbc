"""A penalty as it acts on a problem whose x and b were divided by constants."""

from l12bench.linalg import Array
from l12bench.penalty.base import Penalty, Split


def in_units(penalty: Penalty, x_unit: float, b_unit: float) -> Penalty:
    """The penalty of the scaled problem, which has the scaled λ and the same minimisers."""
    is_unchanged = penalty.is_homogeneous or x_unit == b_unit == 1
    return penalty if is_unchanged else _Rescaled(penalty, x_unit, b_unit)


class _Rescaled(Penalty):
    """Goes to the user's units and back, so that no penalty needs a rule for its θ."""

    def __init__(self, penalty: Penalty, x_unit: float, b_unit: float) -> None:
        self.name, self.theta, self.has_split = penalty.name, penalty.theta, penalty.has_split
        self.is_symmetric, self.is_convex = penalty.is_symmetric, penalty.is_convex
        self._penalty, self._x, self._b = penalty, x_unit, b_unit
        self._lmbd, self._step = b_unit * (b_unit / x_unit), (x_unit / b_unit) ** 2

    def value(self, x: Array, lmbd: float) -> float:
        return self._penalty.value(x * self._x, lmbd * self._lmbd) / self._b / self._b

    def prox(self, z: Array, step: float, lmbd: float) -> Array:
        return self._penalty.prox(z * self._x, step * self._step, lmbd * self._lmbd) / self._x

    def split(self, x: Array, lmbd: float) -> Split:
        weight, subgradient = self._penalty.split(x * self._x, lmbd * self._lmbd)
        return Split(weight / self._lmbd, subgradient / self._lmbd)
