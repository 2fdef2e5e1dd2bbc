import numpy as np

from benchmark_utils.synthetic import NOISE_PARAMETERS, SyntheticDataset
from l12bench.linalg import Array
from l12bench.problems.matrices import gaussian_matrix


class Dataset(SyntheticDataset):
    """Independent N(0, 1/m) entries, as in section 5 of Wu, Dong and Yin."""

    name = "Gaussian"
    parameters = {
        "m": [512],
        "n": [1024],
        "s": [50],
        "sigma": [0.001, 0],
        "law": ["normal"],
        **NOISE_PARAMETERS,
    }
    test_parameters = {"m": [40], "n": [80], "s": [4], "sigma": [0.001]}

    def draw_matrix(self, rng: np.random.Generator) -> Array:
        return gaussian_matrix(self.m, self.n, rng)
