"""A known only by its products."""

import math

import numpy as np
from scipy.sparse.linalg import LinearOperator

from l12bench.linalg import Array, norm
from l12bench.operators.base import Sensing


class MatrixFreeSensing(Sensing):
    def dot(self, x: Array) -> Array:
        return self.matrix.matvec(x)

    def adjoint(self, y: Array) -> Array:
        return self.matrix.rmatvec(y)

    def column_norms(self) -> Array:
        """Their root mean square, from one random product: exact norms would take n."""
        m, n = self.shape
        return np.full(n, norm(self.adjoint(self._probe())) * math.sqrt(m / n))

    def columns(self, indices: Array) -> Sensing:
        return MatrixFreeSensing(
            LinearOperator(
                (self.shape[0], len(indices)),
                matvec=lambda values: self.dot(self.embed(indices, values.reshape(-1))),
                rmatvec=lambda y: self.adjoint(y)[indices],
                dtype=self.dtype,
            )
        )
