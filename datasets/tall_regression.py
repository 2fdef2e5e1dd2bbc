import numpy as np

from benchmark_utils.synthetic import NOISE_PARAMETERS, SyntheticDataset
from l12bench.common.checks import (
    require_number,
)
from l12bench.linalg import Array
from l12bench.problems.matrices import (
    common_factor_matrix,
)


class Dataset(SyntheticDataset):
    """More observations than features. These have unit variance, and a common `correlation`."""

    name = "Tall-Regression"
    parameters = {
        "m": [96],
        "n": [32],
        "s": [5],
        "correlation": [0.5],
        "sigma": [0],
        "law": ["normal"],
        **NOISE_PARAMETERS,
    }

    def prepare(self) -> None:
        require_number("correlation", self.correlation, 0, 1, low_allowed=True)

    def draw_matrix(self, rng: np.random.Generator) -> Array:
        return common_factor_matrix(self.m, self.n, rng, self.correlation)
