import numpy as np

from benchmark_utils.synthetic import NOISE_PARAMETERS, SyntheticDataset
from l12bench.common.checks import (
    InputError,
    require_integer,
)
from l12bench.linalg import Array
from l12bench.problems.matrices import (
    expander_matrix,
)


class Dataset(SyntheticDataset):
    """n samples, s of them with a positive load, each split among `pools` of the m tests."""

    name = "Pooled-Tests"
    parameters = {
        "m": [32],
        "n": [96],
        "s": [4],
        "pools": [4],
        "sigma": [0],
        "law": ["nonnegative"],
        **NOISE_PARAMETERS,
    }
    always_shown = (*SyntheticDataset.always_shown, "pools")

    def prepare(self) -> None:
        require_integer("pools", self.pools)
        if self.pools > self.m:
            raise InputError(f"pools must be at most m = {self.m}, got {self.pools}")

    def draw_matrix(self, rng: np.random.Generator) -> Array:
        return expander_matrix(self.m, self.n, rng, self.pools).toarray(order="F")
