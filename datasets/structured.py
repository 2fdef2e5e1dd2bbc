from typing import Any

from benchmark_utils.dataset_base import CheckedDataset
from l12bench.common.checks import (
    InputError,
    require_choice,
    require_dense_fits,
    require_flag,
    require_integer,
    require_number,
)
from l12bench.problems.matrices import gaussian_matrix
from l12bench.problems.structured import NOISES, READINGS, SIGNALS, WIDTH, structured_problem


class Dataset(CheckedDataset):
    """Gaussian sensing, where more is known of the noise or of x than that x is sparse.

    docs/datasets.md describes each `signal`, `noise` and `reading`.
    """

    name = "Structured"
    in_bare_run = False
    parameters = {
        "m": [64],
        "n": [128],
        "s": [16],
        "signal": ["groups"],
        "noise": ["white"],
        "reading": ["exact"],
        "is_complex": [False],
        "snr": [30],
    }
    always_shown = ("m", "n", "s", "signal")

    def make_data(self) -> dict[str, Any]:
        for size in ("m", "n", "s"):
            require_integer(size, getattr(self, size))
        for name, kinds in (("signal", SIGNALS), ("noise", NOISES), ("reading", READINGS)):
            require_choice(name, getattr(self, name), kinds)
        require_flag("is_complex", self.is_complex)
        require_number("snr", self.snr, -100, 200)
        require_dense_fits((self.m, max(self.m, self.n)))
        if self.s > self.n:
            raise InputError(f"s must be at most n = {self.n}, got {self.s}")
        if self.signal == "groups" and (self.s % WIDTH or self.n % WIDTH):
            raise InputError(f"s and n must be multiples of a group's size, {WIDTH}")
        if self.reading != "exact" and (self.is_complex or self.noise == "correlated"):
            raise InputError(f"reading={self.reading} needs real data and independent noise")
        if self.reading == "signs" and self.signal == "boxed":
            raise InputError("reading=signs loses the length of x, which signal=boxed needs")
        rng = self.random_generator(self.m, self.n, self.s)
        A = gaussian_matrix(self.m, self.n, rng)
        if self.is_complex:
            A = (A + 1j * gaussian_matrix(self.m, self.n, rng)) / 2**0.5
        b, x, told, oracle = structured_problem(
            A, self.s, self.signal, self.noise, self.reading, self.snr, rng
        )
        return {"A": A, "b": b, "x_true": x, "told": told, "oracle": oracle}
