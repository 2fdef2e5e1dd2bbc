"""The figures of merit of one iterate."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from skimage.metrics import structural_similarity

from l12bench.data import Data, check_signal
from l12bench.least_squares import RestrictedLeastSquares
from l12bench.linalg import Array, norm, single_thread
from l12bench.operators import as_sensing
from l12bench.penalty import l12_objective, stationarity

_NOISELESS = 1e-12  # ‖b − Ax*‖ / ‖b‖ that is only rounding
_SSIM_WINDOW = 7


class Metrics:
    """Evaluates iterates of one problem. A metric with no meaning there is left out."""

    def __init__(
        self,
        data: Data,
        lmbd: float,
        image: Array | None = None,
        to_image: Callable[[Array], Array] | None = None,
    ) -> None:
        self.data, self.lmbd = data, lmbd
        self._A = as_sensing(data.A)
        self._image, self._to_image = image, to_image
        self._truth = data.x_true if data.x_true is not None and data.x_true.any() else None
        self._true_support: Array | None = None
        self._oracle_error = 0.0
        if self._truth is not None and image is None and not self._truth.all():
            self._true_support = self._truth.nonzero()[0]
            with single_thread():
                self._oracle_error = self._error_of_oracle(self._truth, self._true_support)

    def _error_of_oracle(self, truth: Array, support: Array) -> float:
        b = self.data.b
        if len(support) >= len(b) or norm(b - self._A.dot(truth)) <= _NOISELESS * norm(b):
            return 0.0
        return norm(RestrictedLeastSquares(self._A, b).fit(support).x - truth)

    def signal(self, result: Any) -> Array:
        return check_signal(result, self.data.A)

    def __call__(self, x: Array, lmbd_k: float | None = None) -> dict[str, float]:
        # A diverging iterate gets infinite or NaN metrics: that is its result, not a fault.
        with single_thread(), np.errstate(all="ignore"):
            metrics = self._model(x, lmbd_k) | self._recovery(x) | self._picture(x)
        if not np.isfinite(x).all():
            metrics |= dict.fromkeys(metrics.keys() & {"value", "rel_err"}, math.inf)
        return metrics

    def _model(self, x: Array, lmbd_k: float | None) -> dict[str, float]:
        residual = self.data.b - self._A.dot(x)
        metrics = {
            "value": l12_objective(residual, x, self.lmbd),
            "dynamic_objective": l12_objective(residual, x, lmbd_k or self.lmbd),
            "residual": norm(residual),
            "support_size": int(np.count_nonzero(x)),
        }
        if self.lmbd > 0:
            metrics["stationarity"] = stationarity(x, self._A.adjoint(residual), self.lmbd)
        return metrics

    def _recovery(self, x: Array) -> dict[str, float]:
        if self._truth is None:
            return {}
        error = norm(x - self._truth)
        metrics = {"rel_err": error / norm(self._truth)}
        if self._true_support is not None:
            found = np.count_nonzero(x[self._true_support])
            metrics["support_f1"] = float(
                2 * found / (np.count_nonzero(x) + len(self._true_support))
            )
        if self._oracle_error > 0:
            metrics["oracle_ratio"] = error / self._oracle_error
        return metrics

    def _picture(self, x: Array) -> dict[str, float]:
        if self._image is None or self._to_image is None:
            return {}
        estimate = self._to_image(x)
        metrics = {"psnr": float(-10 * np.log10(np.mean((estimate - self._image) ** 2)))}
        if min(estimate.shape) >= _SSIM_WINDOW:
            metrics["ssim"] = float(structural_similarity(self._image, estimate, data_range=1.0))
        return metrics

    def pictures(self, x: Array) -> dict[str, Array]:
        """The original and the reconstruction in 8 bits, for display."""
        if self._image is None or self._to_image is None:
            return {}
        pictures = {"original": self._image, "reconstruction": self._to_image(x)}
        return {
            name: np.round(255 * np.nan_to_num(np.clip(picture, 0, 1))).astype(np.uint8)
            for name, picture in pictures.items()
        }
