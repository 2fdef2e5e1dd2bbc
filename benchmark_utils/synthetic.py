"""Generated problems: a known signal, a matrix, and what spoils the measurements."""

from abc import abstractmethod
from typing import Any

import numpy as np

from benchmark_utils.dataset_base import CheckedDataset, measure
from l12bench.common.checks import (
    InputError,
    require_choice,
    require_dense_fits,
    require_integer,
    require_number,
    require_signal_fits,
)
from l12bench.linalg import Array
from l12bench.problems.matrices import cosine_matrix
from l12bench.problems.signals import LAWS, clean_level, draw_outliers, signal_on

__all__ = ["LAWS", "NOISE_PARAMETERS", "MeasuredDataset", "SyntheticDataset", "cosine_matrix"]

NOISE_PARAMETERS: dict[str, list[Any]] = {"snr": [None], "offset": [0], "outliers": [0]}

_SNR_LIMIT = 400  # dB. Beyond it, the signal or the noise is lost in the other's rounding
_OFFSET_LIMIT = 1e20  # the same ratio


class MeasuredDataset(CheckedDataset):
    """b = A x* + σε, with an optional offset and outliers.

    `snr`, in dB, replaces `sigma`. `offset` is in units of the RMS of A x*, and `outliers`
    is a share of the rows. A plugin offers them by adding NOISE_PARAMETERS to its own.
    """

    sigma: float

    # A default in a class attribute would hide the parameter: benchopt overwrites none.
    @property
    def snr(self) -> float | None:
        return self._parameters.get("snr")

    @property
    def offset(self) -> float:
        return self._parameters.get("offset", 0)

    @property
    def outliers(self) -> float:
        return self._parameters.get("outliers", 0)

    def shown_parameters(self) -> dict[str, Any]:
        shown = super().shown_parameters()
        if self.snr is not None and self.sigma == 0:  # it would read as "no noise"
            shown.pop("sigma", None)
        return shown

    def check_noise(self) -> None:
        require_number("sigma", self.sigma, low_allowed=True)
        if self.snr is not None:
            require_number("snr", self.snr, -_SNR_LIMIT, _SNR_LIMIT)
        require_number("offset", self.offset, -_OFFSET_LIMIT, _OFFSET_LIMIT)
        require_number("outliers", self.outliers, 0, 1, low_allowed=True)

    def measured(self, A: Any, x_true: Array, rng: np.random.Generator) -> dict[str, Any]:
        """The dataset's data. The noise is drawn first, so that outliers leave it as it is."""
        level = clean_level(A, x_true)
        sigma = self.sigma if self.snr is None else level * 10 ** (-self.snr / 20)
        data = {"A": A, "b": measure(A, x_true, sigma, rng), "x_true": x_true}
        if self.offset:
            data["b"] += self.offset * level
            data["intercept"] = True
        if self.outliers:
            data["outliers"], errors = draw_outliers(A.shape[0], self.outliers, rng)
            if len(errors) == A.shape[0]:
                raise InputError(f"outliers = {self.outliers} leaves no clean row")
            data["b"][data["outliers"]] += level * errors
        return data


class SyntheticDataset(MeasuredDataset):
    """A problem whose x* has s nonzeros drawn from `law`."""

    always_shown: tuple[str, ...] = ("m", "n", "s", "sigma")
    is_dense = True
    m: int
    n: int
    s: int
    law: str

    def prepare(self) -> None:
        """Check the plugin's own parameters, and set m or n if it follows from them."""

    @abstractmethod
    def draw_matrix(self, rng: np.random.Generator) -> Any: ...

    def draw_support(self, rng: np.random.Generator) -> Array:
        return rng.choice(self.n, self.s, replace=False)

    def draw_signal(self, rng: np.random.Generator) -> Array:
        values = LAWS[self.law](rng, self.s)  # before the support, as in the released draws
        return signal_on(self.draw_support(rng), values, self.n, self.law, rng)

    def make_data(self) -> dict[str, Any]:
        for size in ("m", "n"):
            if size in self.parameters:
                require_integer(size, getattr(self, size))
        self.prepare()
        require_integer("s", self.s, minimum=0)
        if self.s > self.n:
            raise InputError(f"s must be at most n = {self.n}, got {self.s}")
        self.check_noise()
        require_choice("law", self.law, tuple(LAWS))
        (require_dense_fits if self.is_dense else require_signal_fits)((self.m, self.n))
        rng = self.random_generator(self.m, self.n, self.s)
        x_true = self.draw_signal(rng)
        return self.measured(self.draw_matrix(rng), x_true, rng)
