"""What dataset plugins share."""

from abc import abstractmethod
from typing import Any

import numpy as np
from benchopt import BaseDataset

from benchmark_utils.naming import ReadableName
from l12bench.common.checks import InputError
from l12bench.linalg import single_thread
from l12bench.problems.matrices import gaussian_matrix
from l12bench.problems.signals import measure

__all__ = ["CheckedDataset", "gaussian_matrix", "measure"]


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
