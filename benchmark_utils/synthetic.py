"""Random sparse signals, measured by a random matrix."""

from abc import abstractmethod
from typing import Any

import numpy as np

from benchmark_utils.dataset_base import CheckedDataset, measure
from l12bench.checks import (
    InputError,
    require_choice,
    require_dense_fits,
    require_integer,
    require_number,
)
from l12bench.linalg import Array
from l12bench.problems.matrices import cosine_matrix
from l12bench.problems.signals import LAWS

__all__ = ["LAWS", "SyntheticDataset", "cosine_matrix"]


class SyntheticDataset(CheckedDataset):
    """b = A x* + σε, where x* has s nonzeros drawn from `law`."""

    always_shown: tuple[str, ...] = ("m", "n", "s", "sigma")
    m: int
    n: int
    s: int
    sigma: float
    law: str

    @abstractmethod
    def draw_matrix(self, rng: np.random.Generator) -> Array: ...

    def draw_support(self, rng: np.random.Generator) -> Array:
        return rng.choice(self.n, self.s, replace=False)

    def make_data(self) -> dict[str, Any]:
        require_integer("m", self.m)
        require_integer("n", self.n)
        require_integer("s", self.s, minimum=0)
        if self.s > self.n:
            raise InputError(f"s must be at most n = {self.n}, got {self.s}")
        require_number("sigma", self.sigma, low_allowed=True)
        require_choice("law", self.law, tuple(LAWS))
        require_dense_fits((self.m, self.n))
        rng = self.random_generator(self.m, self.n, self.s)
        x_true = np.zeros(self.n)
        x_true[self.draw_support(rng)] = LAWS[self.law](rng, self.s)
        A = self.draw_matrix(rng)
        return {"A": A, "b": measure(A, x_true, self.sigma, rng), "x_true": x_true}
