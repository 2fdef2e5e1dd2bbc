import numpy as np

from benchmark_utils.synthetic import NOISE_PARAMETERS, SyntheticDataset
from l12bench.common.checks import (
    require_number,
)
from l12bench.linalg import Array
from l12bench.problems.matrices import (
    conditioned_matrix,
)


class Dataset(SyntheticDataset):
    """Random singular vectors, with singular values that fall geometrically by `condition`."""

    name = "Ill-Conditioned"
    parameters = {
        "m": [48],
        "n": [96],
        "s": [5],
        "condition": [100],
        "sigma": [0],
        "law": ["normal"],
        **NOISE_PARAMETERS,
    }
    always_shown = (*SyntheticDataset.always_shown, "condition")

    def prepare(self) -> None:
        require_number("condition", self.condition, 1, low_allowed=True)

    def draw_matrix(self, rng: np.random.Generator) -> Array:
        return conditioned_matrix(self.m, self.n, rng, self.condition)
