"""Two labels, of which the larger has the log odds Ax."""

import numpy as np
from scipy.special import expit, log_expit

from l12bench.common.checks import InputError
from l12bench.linalg import Array
from l12bench.model.likelihoods.base import Pointwise

_USUAL_ODDS = 2.0  # as a log: where the search for them starts
_LEAST_INFORMATION = 1e-3  # of a row that is far on either side, which must still be able to pull


class Logistic(Pointwise):
    holds = "two labels"

    def check(self) -> None:
        if (count := np.count_nonzero(np.diff(np.sort(self.b, axis=None))) + 1) != 2:
            raise InputError(f'likelihood="logistic" needs two different values in b, not {count}')

    def log_density(self, z: Array) -> Array:
        return log_expit(np.sign(self.guess()) * z)

    def guess(self) -> Array:
        return np.where(self.b == self.b.max(), _USUAL_ODDS, -_USUAL_ODDS)

    def mean(self, z: Array) -> Array:
        return self.b.min() + np.ptp(self.b) * expit(z)

    def information(self, z: Array) -> Array:
        return np.maximum(expit(z) * expit(-z), _LEAST_INFORMATION)

    def explains(self, fitted: Array, free: float) -> bool:
        return True

    def objection(self, z: Array, free: float) -> str:
        return bool((z * self.guess() > 0).all()) * (
            "the fit separates the two labels without an error, so the data do not bound the "
            "length of x. Its direction is better known."
        )
