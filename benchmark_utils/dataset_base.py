"""What dataset plugins share."""

from abc import abstractmethod
from typing import Any

import numpy as np
from benchopt import BaseDataset

from benchmark_utils.checks import InputError
from benchmark_utils.linalg import Array, is_complex, single_thread
from benchmark_utils.naming import ReadableName
from benchmark_utils.sensing import as_sensing


class CheckedDataset(ReadableName, BaseDataset):
    """Hands bad input on to the objective as a reason to skip: raising would end all runs."""

    @abstractmethod
    def make_data(self) -> dict[str, Any]:
        """Return A, b and, where known, x_true, or raise InputError."""

    def get_data(self) -> dict[str, Any]:
        try:
            with single_thread():
                return self.make_data()
        except InputError as error:
            return {"A": None, "b": None, "error": str(error)}

    def random_generator(self, *sizes: int) -> np.random.Generator:
        """A new draw for each repetition and size; the same for all solvers and noise levels."""
        return np.random.default_rng([self.get_seed(use_repetition=True), *sizes])


def gaussian_matrix(m: int, n: int, rng: np.random.Generator) -> Array:
    """Independent N(0, 1/m) entries, column-major without a copy."""
    transpose = rng.standard_normal((n, m))
    transpose /= np.sqrt(m)
    return transpose.T


def measure(A: Any, x: Array, sigma: float, rng: np.random.Generator) -> Array:
    """b = Ax + σε, with ε standard normal, circular if A is complex."""
    noise: Array = rng.standard_normal(A.shape[0])
    if is_complex(A):
        noise = (noise + 1j * rng.standard_normal(A.shape[0])) / np.sqrt(2)
    return as_sensing(A).dot(x.astype(A.dtype)) + sigma * noise
