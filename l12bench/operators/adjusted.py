"""A with its columns centred and rescaled, without a copy of it."""

from typing import Any

import numpy as np

from l12bench.linalg import Array
from l12bench.operators.base import Sensing
from l12bench.operators.dense import DenseSensing


class View(Sensing):
    """Another form, changed. Its `matrix` is an operator, made only when it is asked for."""

    def __init__(self, base: Sensing) -> None:
        self.base, self.shape, self.dtype = base.twin(), base.shape, base.dtype
        self.layout, self._shared, self.holds_gram = None, {}, base.holds_gram

    def __getattr__(self, name: str) -> Any:
        if name != "matrix":
            raise AttributeError(name)
        return self.as_operator()

    @property
    def gram_limit(self) -> int:
        return self.base.gram_limit


class ScaledSensing(View):
    """Column j of `base`, divided by norms[j]."""

    def __init__(self, base: Sensing, norms: Array) -> None:
        super().__init__(base)
        self.norms, self.is_stored_densely = norms, base.is_stored_densely

    def dot(self, x: Array) -> Array:
        return self.base.dot(x / self.norms)

    def adjoint(self, y: Array) -> Array:
        return self.base.adjoint(y) / self.norms

    def dot_each(self, x: Array) -> Array:
        if x.ndim == 1 or x.shape[1] == 1:
            return super().dot_each(x)
        return self.base.dot_each(x / self.norms[:, None])

    def adjoint_each(self, y: Array) -> Array:
        return (self.base.adjoint_each(y).T / self.norms).T

    def columns(self, indices: Array) -> Sensing:
        if self.is_stored_densely:
            return DenseSensing(self.gather(indices))
        return ScaledSensing(self.base.columns(indices), self.norms[indices])

    def column_norms(self) -> Array:
        return self.base.column_norms() / self.norms

    def gather(self, indices: Array) -> Array:
        block = self.base.gather(indices)
        block *= 1 / self.norms[indices]
        return block

    def entries(self) -> Array:
        return self.base.entries() / self.norms

    def gram(self, indices: Array) -> Array:
        return self.base.gram(indices) / self.norms[indices] / self.norms[indices, None]

    def gram_rows(self, indices: Array) -> Array:
        return self.base.gram_rows(indices) / self.norms / self.norms[indices, None]


class CentredSensing(View):
    """Each column of `base`, less its mean. A sparse `base` does not fill in."""

    def __init__(self, base: Sensing) -> None:
        super().__init__(base)
        m = base.shape[0]
        self.along = base.adjoint(np.full(m, m**-0.5, base.dtype))

    def dot(self, x: Array) -> Array:
        return _centred(self.base.dot(x))

    def adjoint(self, y: Array) -> Array:
        return self.base.adjoint(_centred(y))

    def columns(self, indices: Array) -> Sensing:
        return CentredSensing(self.base.columns(indices))

    def column_norms(self) -> Array:
        squares = self.base.column_norms() ** 2
        left = squares - np.abs(self.along) ** 2
        return np.sqrt(np.where(left > 1e-12 * squares, left, 0))  # less is rounding

    def gather(self, indices: Array) -> Array:
        return _centred(self.base.gather(indices))

    def entries(self) -> Array:
        return _centred(self.base.entries())

    def gram(self, indices: Array) -> Array:
        along = self.along[indices]
        return self.base.gram(indices) - np.outer(along, along.conj())

    def gram_rows(self, indices: Array) -> Array:
        return self.base.gram_rows(indices) - np.outer(self.along[indices], self.along.conj())


def _centred(values: Array) -> Array:
    return values - values.mean(axis=0)
