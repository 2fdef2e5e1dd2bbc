import numpy as np

from benchmark_utils.synthetic import NOISE_PARAMETERS, SyntheticDataset
from l12bench.common.checks import (
    require_number,
)
from l12bench.linalg import Array
from l12bench.problems.matrices import (
    correlated_matrix,
)


class Dataset(SyntheticDataset):
    """Gaussian columns like a spectrum's channels: j and k have `correlation` to the |j − k|."""

    name = "Correlated-Columns"
    parameters = {
        "m": [48],
        "n": [96],
        "s": [5],
        "correlation": [0.9],
        "sigma": [0],
        "law": ["normal"],
        **NOISE_PARAMETERS,
    }
    always_shown = (*SyntheticDataset.always_shown, "correlation")

    def prepare(self) -> None:
        require_number("correlation", self.correlation, -1, 1)

    def draw_matrix(self, rng: np.random.Generator) -> Array:
        return correlated_matrix(self.m, self.n, rng, self.correlation)
