import numpy as np

from benchmark_utils.synthetic import NOISE_PARAMETERS, SyntheticDataset
from l12bench.linalg import Array
from l12bench.problems.dictionaries import (
    cosines_at,
)


class Dataset(SyntheticDataset):
    """A union of two orthonormal bases, the DCT and the identity, so that n = 2m."""

    name = "Cosines-and-Spikes"
    parameters = {"m": [48], "s": [5], "sigma": [0], "law": ["normal"], **NOISE_PARAMETERS}

    def prepare(self) -> None:
        self.n = 2 * self.m

    def draw_matrix(self, rng: np.random.Generator) -> Array:
        cosines = cosines_at((np.arange(self.m) + 0.5) / self.m, self.m)
        return np.vstack([cosines.T, np.eye(self.m)]).T
