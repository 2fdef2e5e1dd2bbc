import numpy as np
from scipy.sparse.linalg import LinearOperator

from benchmark_utils.synthetic import NOISE_PARAMETERS, SyntheticDataset
from l12bench.common.checks import (
    InputError,
    require_number,
)
from l12bench.linalg import Array
from l12bench.problems.matrices import (
    partial_dct,
)


class Dataset(SyntheticDataset):
    """Random rows of a fast DCT, and nonzeros spread over `dynamic_range` dB.

    The signals of S. Becker, J. Bobin and E. Candès, "NESTA: a fast and accurate first-order
    method for sparse recovery", SIAM J. Imaging Sci. 4(1), 2011.
    """

    name = "Matrix-Free-DCT"
    parameters = {
        "m": [48],
        "n": [96],
        "s": [5],
        "dynamic_range": [60],
        "sigma": [0],
        "law": ["rademacher"],
        **NOISE_PARAMETERS,
    }
    always_shown = (*SyntheticDataset.always_shown, "dynamic_range")
    is_dense = False

    def prepare(self) -> None:
        require_number("dynamic_range", self.dynamic_range, 0, 400, low_allowed=True)
        if self.m > self.n:
            raise InputError(f"m must be at most n = {self.n}, got {self.m}")

    def draw_signal(self, rng: np.random.Generator) -> Array:
        return super().draw_signal(rng) * 10 ** (self.dynamic_range / 20 * rng.random(self.n))

    def draw_matrix(self, rng: np.random.Generator) -> LinearOperator:
        return partial_dct(self.m, self.n, rng)
