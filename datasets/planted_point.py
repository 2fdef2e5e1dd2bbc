from typing import Any

import numpy as np

from benchmark_utils.dataset_base import CheckedDataset
from l12bench.common.checks import (
    InputError,
    require_choice,
    require_dense_fits,
    require_integer,
    require_number,
)
from l12bench.problems.matrices import cosine_matrix, gaussian_matrix
from l12bench.problems.optimisation import planted_measurements
from l12bench.problems.signals import separated_support

_OVERSAMPLING = 5  # of the cosines, whose spikes are twice as far apart
_ATTEMPTS = 20  # near the limit of recovery, not every signal can be made stationary


class Dataset(CheckedDataset):
    """b is built so that x* is a stationary point of ℓ1-2 at `lmbd`. Give the objective the same.

    `kind` is gaussian, or cosines for the DCT oversampled five times. The construction is that of
    Y. Lou and M. Yan, "Fast L1-L2 minimization via a proximal operator", 2018.
    """

    name = "Planted-Point"
    parameters = {"kind": ["gaussian"], "m": [64], "n": [256], "s": [10], "lmbd": [0.01]}
    always_shown = ("kind", "m", "n", "s")
    in_bare_run = False

    def make_data(self) -> dict[str, Any]:
        for size in "mns":
            require_integer(size, getattr(self, size))
        if self.s >= min(self.m, self.n):
            raise InputError(f"s must be below m and n, got {self.s}")
        require_choice("kind", self.kind, ("gaussian", "cosines"))
        require_number("lmbd", self.lmbd)
        require_dense_fits((self.m, self.n), way_out="Choose a smaller size")
        rng = self.random_generator(self.m, self.n, self.s)
        if self.kind == "gaussian":
            A, separation = gaussian_matrix(self.m, self.n, rng), 1
        else:
            A, separation = cosine_matrix(self.m, self.n, rng, _OVERSAMPLING), 2 * _OVERSAMPLING
        for _ in range(_ATTEMPTS):
            x_true = np.zeros(self.n)
            x_true[separated_support(self.n, self.s, separation, rng)] = rng.standard_normal(self.s)
            if (b := planted_measurements(A, x_true, self.lmbd)) is not None:
                return {"A": A, "b": b, "x_true": x_true}
        raise InputError(f"no signal with s = {self.s} could be made stationary: lower s")
