import numpy as np

from benchmark_utils.synthetic import NOISE_PARAMETERS, SyntheticDataset
from l12bench.common.checks import require_number
from l12bench.linalg import Array
from l12bench.problems.matrices import cosine_matrix
from l12bench.problems.signals import separated_support


class Dataset(SyntheticDataset):
    """Cosines oversampled F times, with spikes at least `separation` apart (None: 2F).

    The setting of Y. Lou and M. Yan, "Fast L1-L2 minimization via a proximal operator", 2018.
    """

    name = "Coherent-DCT"
    parameters = {
        "m": [100],
        "n": [1500],
        "s": [15],
        "sigma": [0],
        "F": [20],
        "separation": [None],
        "law": ["normal"],
        **NOISE_PARAMETERS,
    }
    test_parameters = {"m": [20], "n": [100], "s": [2], "F": [5]}
    always_shown = (*SyntheticDataset.always_shown, "F")

    def draw_support(self, rng: np.random.Generator) -> Array:
        require_number("F", self.F)
        separation = 2 * self.F if self.separation is None else self.separation
        return separated_support(self.n, self.s, separation, rng)

    def draw_matrix(self, rng: np.random.Generator) -> Array:
        return cosine_matrix(self.m, self.n, rng, self.F)
