"""What the pursuits that keep k columns share: their `sparsity`, and its search."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Real
from typing import Any

from l12bench.algorithms.base import Iterative
from l12bench.algorithms.sparsity import inverse_norms, search_sparsity
from l12bench.checks import InputError, require_integer
from l12bench.iteration import Iterate, Problem
from l12bench.least_squares import Fit, RestrictedLeastSquares
from l12bench.linalg import Array
from l12bench.operators import Sensing


@dataclass(frozen=True)
class Greedy(Iterative):
    """A pursuit for a given number of nonzeros."""

    sparsity: float | None = None

    tuning = ("sparsity", (1 / 16, 1 / 8, 1 / 4, 1 / 2))

    @abstractmethod
    def pursue(
        self, A: Sensing, least_squares: RestrictedLeastSquares, scales: Array, k: int, fit: Fit
    ) -> Iterator[Fit]:
        """Yield fits on k columns, from this one; the last is the answer. `scales` is 1/‖a_j‖."""

    def check(self, A: Any) -> None:
        if self.sparsity is None or (isinstance(self.sparsity, Real) and 0 < self.sparsity < 1):
            return
        try:
            require_integer("sparsity", self.sparsity)
        except InputError as error:
            raise InputError(f"{error}. It may also be a share of m below 1, or None") from None
        if self.sparsity > min(A.shape):
            raise InputError(
                f"sparsity must be at most min(m, n) = {min(A.shape)}, got {self.sparsity}"
            )

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, _, _ = problem
        least_squares, scales = RestrictedLeastSquares(A, b), inverse_norms(A)

        def fits(k: int, start: Fit) -> Iterator[Fit]:
            return self.pursue(A, least_squares, scales, k, start)

        if self.sparsity is None:
            found = (model.fit for model in search_sparsity(A, b, fits))
            return (Iterate(fit.x, at_target=False) for fit in found)
        m, n = A.shape
        k = min(max(round(self.sparsity * m), 1), n) if self.sparsity < 1 else int(self.sparsity)
        return (Iterate(fit.x, at_target=False) for fit in fits(k, Fit(A.zeros(), b)))
