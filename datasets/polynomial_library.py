import math

import numpy as np

from benchmark_utils.synthetic import NOISE_PARAMETERS, SyntheticDataset
from l12bench.common.checks import (
    require_integer,
    require_number,
)
from l12bench.linalg import Array
from l12bench.problems.dictionaries import (
    monomials_at,
)


class Dataset(SyntheticDataset):
    """All monomials up to `degree` in some `variables`, at m points drawn from N(`mean`, 1).

    The columns are left raw, as in S. Brunton, J. Proctor and J. N. Kutz, "Discovering governing
    equations from data by sparse identification of nonlinear dynamical systems", PNAS 113, 2016.
    """

    name = "Polynomial-Library"
    parameters = {
        "m": [48],
        "variables": [3],
        "degree": [3],
        "s": [3],
        "mean": [1.0],
        "sigma": [0],
        "law": ["normal"],
        **NOISE_PARAMETERS,
    }
    always_shown = (*SyntheticDataset.always_shown, "variables", "degree")

    def prepare(self) -> None:
        require_integer("variables", self.variables)
        require_integer("degree", self.degree)
        # Within these bounds, no monomial overflows.
        require_number("degree", self.degree, 0, 30, high_allowed=True)
        require_number("mean", self.mean, -1e4, 1e4)
        self.n = math.comb(self.variables + self.degree, self.degree)

    def draw_matrix(self, rng: np.random.Generator) -> Array:
        return monomials_at(rng.normal(self.mean, 1, (self.m, self.variables)), self.degree)
