import numpy as np

from benchmark_utils.synthetic import NOISE_PARAMETERS, SyntheticDataset
from l12bench.common.checks import (
    require_number,
)
from l12bench.linalg import Array
from l12bench.problems.matrices import (
    mask_matrix,
)


class Dataset(SyntheticDataset):
    """A single-pixel camera's 0/1 masks, each open on a share `density` of the scene."""

    name = "Single-Pixel"
    parameters = {
        "m": [48],
        "n": [96],
        "s": [5],
        "density": [0.5],
        "sigma": [0],
        "law": ["normal"],
        **NOISE_PARAMETERS,
    }

    def prepare(self) -> None:
        require_number("density", self.density, 0, 1)

    def draw_matrix(self, rng: np.random.Generator) -> Array:
        return mask_matrix(self.m, self.n, rng, self.density)
