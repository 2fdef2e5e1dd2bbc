"""What the pursuits that keep k columns share: their `sparsity`, and its search."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Real
from typing import Any

from scipy.linalg import lapack

from l12bench.algorithms.base import Iterative
from l12bench.algorithms.sparsity import inverse_norms, search_sparsity
from l12bench.common.checks import InputError, require_integer
from l12bench.iteration import Iterate, Problem
from l12bench.least_squares import Fit, RestrictedLeastSquares
from l12bench.linalg import Array, cholesky, cholesky_solve, is_complex, matvec, rmatvec, upper_gram
from l12bench.operators import DenseSensing, Sensing

_WELL_CONDITIONED = 1e-7  # a Gram matrix's reciprocal condition: at least nine digits survive


class QuickLeastSquares(RestrictedLeastSquares):
    """One Cholesky solve where that is accurate. Refining it would double a pursuit's time."""

    def fit(self, support: Array, guess: Array | None = None) -> Fit:
        A, b = self._A, self._b
        if isinstance(A, DenseSensing):
            block = A.gather(support)
            gram = upper_gram(block)
            factor = cholesky(gram)
            pocon = lapack.zpocon if is_complex(gram) else lapack.dpocon
            if factor is not None and pocon(factor, gram.trace().real)[0] > _WELL_CONDITIONED:
                values = cholesky_solve(factor, rmatvec(block, b))
                return Fit(A.embed(support, values), b - matvec(block, values))
        return super().fit(support, guess)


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
        least_squares, scales = QuickLeastSquares(A, b), inverse_norms(A)

        def fits(k: int, start: Fit) -> Iterator[Fit]:
            return self.pursue(A, least_squares, scales, k, start)

        if self.sparsity is None:
            found = (model.fit for model in search_sparsity(A, b, fits))
            return (Iterate(fit.x, at_target=False) for fit in found)
        m, n = A.shape
        k = min(max(round(self.sparsity * m), 1), n) if self.sparsity < 1 else int(self.sparsity)
        return (Iterate(fit.x, at_target=False) for fit in fits(k, Fit(A.zeros(), b)))
