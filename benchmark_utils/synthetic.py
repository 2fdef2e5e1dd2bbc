"""Random sparse signals, measured by a random matrix."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from benchmark_utils.checks import (
    InputError,
    require_choice,
    require_dense_fits,
    require_integer,
    require_number,
)
from benchmark_utils.dataset_base import CheckedDataset, measure
from benchmark_utils.linalg import Array


def _signs(rng: np.random.Generator, s: int) -> Array:
    return rng.choice([-1.0, 1.0], s)


LAWS: dict[str, Callable[[np.random.Generator, int], Array]] = {
    "normal": lambda rng, s: rng.standard_normal(s),
    "rademacher": _signs,
    "uniform": lambda rng, s: rng.uniform(-1, 1, s),
    "decades": lambda rng, s: _signs(rng, s) * 10 ** rng.uniform(-2, 1, s),
}


def cosine_matrix(m: int, n: int, rng: np.random.Generator, oversampling: float = 1) -> Array:
    """cos(2π j ξ_i / F) / √m for j = 1…n, with ξ_i uniform on [0, 1]."""
    transpose = np.outer(np.arange(1, n + 1), 2 * np.pi * rng.random(m) / oversampling)
    np.cos(transpose, out=transpose)
    transpose /= np.sqrt(m)
    return transpose.T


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
