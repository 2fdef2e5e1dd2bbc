import numpy as np

from benchmark_utils.synthetic import NOISE_PARAMETERS, SyntheticDataset
from l12bench.linalg import Array
from l12bench.problems.dictionaries import (
    step_matrix,
)


class Dataset(SyntheticDataset):
    """A piecewise constant signal, whose s jumps are sought: A holds Heaviside steps."""

    name = "Steps"
    parameters = {"n": [48], "s": [4], "sigma": [0], "law": ["normal"], **NOISE_PARAMETERS}

    def prepare(self) -> None:
        self.m = self.n

    def draw_matrix(self, rng: np.random.Generator) -> Array:
        return step_matrix(self.n)
