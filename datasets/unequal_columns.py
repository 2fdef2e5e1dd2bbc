import numpy as np

from benchmark_utils.synthetic import NOISE_PARAMETERS, SyntheticDataset
from l12bench.common.checks import (
    require_number,
)
from l12bench.linalg import Array
from l12bench.problems.matrices import (
    gaussian_matrix,
)


class Dataset(SyntheticDataset):
    """Gaussian columns in different units, spread over `decades` powers of ten.

    Each coefficient is in its column's inverse unit, so that all weigh alike in b.
    """

    name = "Unequal-Columns"
    parameters = {
        "m": [48],
        "n": [96],
        "s": [5],
        "decades": [4],
        "sigma": [0],
        "law": ["normal"],
        **NOISE_PARAMETERS,
    }
    always_shown = (*SyntheticDataset.always_shown, "decades")

    def prepare(self) -> None:
        require_number("decades", self.decades, 0, 100, low_allowed=True)

    def units(self) -> Array:
        return np.logspace(-self.decades / 2, self.decades / 2, self.n)

    def draw_signal(self, rng: np.random.Generator) -> Array:
        return super().draw_signal(rng) / self.units()

    def draw_matrix(self, rng: np.random.Generator) -> Array:
        return gaussian_matrix(self.m, self.n, rng) * self.units()
