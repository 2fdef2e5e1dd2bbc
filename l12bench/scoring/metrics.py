"""The figures of merit of one iterate."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from skimage.metrics import structural_similarity

from l12bench.inputs.data import Data, check_signal
from l12bench.linalg import Array, as_columns, norm, single_thread
from l12bench.operators import as_sensing
from l12bench.penalty import l12_objective, stationarity
from l12bench.scoring.targets import target_of

_SSIM_WINDOW = 7


class Metrics:
    """Evaluates iterates of one problem. A metric with no meaning there is left out.

    Parameters
    ----------
    data : Data
        The checked problem. With several right-hand sides, figures are over all of them.
    lmbd : float or array
        λ, or one for each right-hand side.
    image, to_image : optional
        The true picture, and the map from x to a picture.
    holdout : Data, optional
        Rows that no solver sees.
    intercept, outliers : optional
        What the oracle is told: that b has an offset, and its spoiled rows.
    """

    def __init__(
        self,
        data: Data,
        lmbd: Any,
        image: Array | None = None,
        to_image: Callable[[Array], Array] | None = None,
        holdout: Data | None = None,
        intercept: bool = False,
        outliers: Array | None = None,
    ) -> None:
        self.data, self.lmbd = data, lmbd
        self._A, self._b = as_sensing(data.A), as_columns(data.b)
        self._image, self._to_image, self._holdout = image, to_image, holdout
        self.truth = data.x_true if data.x_true is not None and data.x_true.any() else None
        if self.truth is not None:
            self._A.start_sharing()
            with single_thread():
                self._target = target_of(
                    self._A, self._b, as_columns(self.truth), image is not None, intercept, outliers
                )

    def signal(self, result: Any) -> Array:
        """A solver's x, checked."""
        return check_signal(result, self.data.A, self.data.b.shape[1:])

    def __call__(
        self, x: Array, lmbd_k: float | None = None, intercept: Any = 0
    ) -> dict[str, float]:
        # A diverging iterate gets infinite or NaN metrics: that is its result, not a fault.
        with single_thread(), np.errstate(all="ignore"):
            metrics = self._model(x, lmbd_k) | self._recovery(x) | self._picture(x)
            metrics |= self._prediction(x, intercept)
        if not np.isfinite(x).all():
            metrics |= dict.fromkeys(
                metrics.keys() & {"value", "rel_err", "holdout_error"}, math.inf
            )
        return metrics

    def _model(self, x: Array, lmbd_k: float | None) -> dict[str, float]:
        value = dynamic = 0.0
        lengths, gaps = [], []
        weights = np.broadcast_to(self.lmbd, self._b.shape[1]).tolist()
        for b, column, lmbd in zip(self._b.T, as_columns(x).T, weights, strict=True):
            residual = b - self._A.dot(column)
            value += l12_objective(residual, column, lmbd)
            dynamic += l12_objective(residual, column, lmbd_k or lmbd)
            lengths.append(norm(residual))
            if lmbd > 0:
                gaps.append(stationarity(column, self._A.adjoint(residual), lmbd))
        metrics = {"value": value, "dynamic_objective": dynamic, "residual": math.hypot(*lengths)}
        metrics["support_size"] = int(np.count_nonzero(x))
        return metrics | ({"stationarity": math.hypot(*gaps)} if gaps else {})

    def _recovery(self, x: Array) -> dict[str, float]:
        if self.truth is None:
            return {}
        error, (target, oracle_error, graded) = (
            norm(x - self.truth) / norm(self.truth),
            self._target,
        )
        metrics = {"rel_err": error, "target": target, "graded": float(graded)}
        if self._image is None and not self.truth.all():
            found = np.count_nonzero(x[self.truth != 0])
            metrics["support_f1"] = 2 * found / (np.count_nonzero(x) + np.count_nonzero(self.truth))
        if oracle_error > 0 and not graded:
            metrics["oracle_ratio"] = error / oracle_error
        return metrics

    def _prediction(self, x: Array, intercept: Any) -> dict[str, float]:
        if self._holdout is None:
            return {}
        A, b = as_sensing(self._holdout.A), self._holdout.b
        return {"holdout_error": norm(b - intercept - A.dot_each(x)) / math.sqrt(b.size)}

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
        with np.errstate(all="ignore"):
            pictures = {"original": self._image, "reconstruction": self._to_image(x)}
        return {
            name: np.round(255 * np.nan_to_num(np.clip(picture, 0, 1))).astype(np.uint8)
            for name, picture in pictures.items()
        }
