import numpy as np

from benchmark_utils.synthetic import NOISE_PARAMETERS, SyntheticDataset
from l12bench.common.checks import (
    require_number,
)
from l12bench.linalg import Array
from l12bench.problems.dictionaries import (
    cosines_at,
)


class Dataset(SyntheticDataset):
    """s of n tones, sampled m times: each time strays within `jitter` of its own interval.

    Without jitter, tones above the m-th are aliases of lower ones.
    """

    name = "Jittered-Tones"
    parameters = {
        "m": [48],
        "n": [96],
        "s": [5],
        "jitter": [1.0],
        "sigma": [0],
        "law": ["normal"],
        **NOISE_PARAMETERS,
    }

    def prepare(self) -> None:
        require_number("jitter", self.jitter, 0, 1, low_allowed=True, high_allowed=True)

    def draw_matrix(self, rng: np.random.Generator) -> Array:
        ticks = np.arange(self.m) + 0.5 + self.jitter * rng.uniform(-0.5, 0.5, self.m)
        return cosines_at(ticks / self.m, self.n)
