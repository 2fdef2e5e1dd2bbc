import numpy as np

from benchmark_utils.synthetic import NOISE_PARAMETERS, SyntheticDataset
from l12bench.common.checks import (
    require_dense_fits,
    require_number,
)
from l12bench.linalg import Array
from l12bench.problems.matrices import (
    array_matrix,
)
from l12bench.problems.signals import separated_support


class Dataset(SyntheticDataset):
    """s sources among n directions, heard by m sensors at random places on a line. Complex.

    The directions are `oversampling` times finer than the array resolves, and sources are at
    least `separation` of them apart (None: twice `oversampling`). Their phases are uniform.
    """

    name = "Antenna-Array"
    parameters = {
        "m": [24],
        "n": [64],
        "s": [3],
        "oversampling": [2],
        "separation": [None],
        "sigma": [0],
        "law": ["normal"],
        **NOISE_PARAMETERS,
    }

    def prepare(self) -> None:
        require_number("oversampling", self.oversampling, 1, low_allowed=True)
        require_dense_fits((self.m, self.n), itemsize=16)

    def draw_support(self, rng: np.random.Generator) -> Array:
        separation = 2 * self.oversampling if self.separation is None else self.separation
        return separated_support(self.n, self.s, separation, rng)

    def draw_signal(self, rng: np.random.Generator) -> Array:
        x = super().draw_signal(rng)
        return x if self.law == "nonnegative" else x * np.exp(2j * np.pi * rng.random(self.n))

    def draw_matrix(self, rng: np.random.Generator) -> Array:
        return array_matrix(self.m, self.n, rng, self.n / self.oversampling)
