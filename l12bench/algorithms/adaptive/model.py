"""The penalty as the descent sees it: a weighted ℓ1 norm less a convex h, on some columns."""

from typing import NamedTuple

import numpy as np

from l12bench.linalg import Array, inner
from l12bench.penalty import Penalty


class Model(NamedTuple):
    """P at one λ. With h replaced by a tangent, F becomes a Lasso with a linear term: the tilt."""

    penalty: Penalty
    lmbd: float
    n: int
    weight: Array  # one for all, or one for each of the n entries
    is_concave: bool  # False leaves h out

    @classmethod
    def of(cls, penalty: Penalty, lmbd: float, n: int, is_concave: bool = True) -> "Model":
        weight = penalty.split(np.zeros(1 if penalty.is_symmetric else n), lmbd).weight
        weights = np.array(weight, float, ndmin=1)
        return cls(penalty, lmbd, n, weights, is_concave and not penalty.is_convex)

    def weights(self, columns: Array) -> Array:
        return self.weight[columns] if len(self.weight) > 1 else self.weight.repeat(len(columns))

    def tilt(self, columns: Array, values: Array) -> Array:
        """On these columns, a subgradient of h at the x that has these values there."""
        if not self.is_concave:
            return np.zeros(len(values), values.dtype)
        if self.penalty.is_symmetric:
            return self.penalty.split(values, self.lmbd).subgradient
        whole = self.penalty.split(self._signal(columns, values), self.lmbd).subgradient
        return np.asarray(whole, values.dtype)[columns]

    def value(self, columns: Array, values: Array) -> float:
        """P, at that x."""
        if not self.is_concave:
            return inner(self.weights(columns), np.abs(values))
        x = values if self.penalty.is_symmetric else self._signal(columns, values)
        return self.penalty.value(x, self.lmbd)

    def _signal(self, columns: Array, values: Array) -> Array:
        x = np.zeros(self.n, values.dtype)
        x[columns] = values
        return x
