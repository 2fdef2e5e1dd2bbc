"""The likelihood of measurements that are known only to lie between two ends."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit

from l12bench.linalg import Array
from l12bench.model.likelihoods.base import EPUpdate
from l12bench.model.truncated import truncated_normal

_LEAST_OUTLIERS = 1e-4  # their share: a row then counts as one from about 4 standard deviations
_FAR_OUT = (
    30.0  # times the spread of the values, which is as much as when 97% of the rows are clipped
)
_FEW_VAGUE = 0.25  # of the rows: with fewer intervals, the residual still shows the noise's size
_LEAST_SLACK = 1e-8  # of the belief's variance: no row is taken to be more exact than this


def opened(low: Array, high: Array) -> tuple[Array, Array]:
    """With infinity for an end so far out that it can only stand for none, as 1e9 may."""
    finite = np.append(low, high)[np.isfinite(np.append(low, high))]
    centre = np.median(finite) if finite.size else 0.0
    nearest = np.clip(centre, low, high)
    if not (reach := _FAR_OUT * np.abs(nearest - centre).max()):
        return low, high
    low = np.where(nearest - low > reach, -np.inf, low)
    return low, np.where(high - nearest > reach, np.inf, high)


def clipped_levels(b: Array, is_known: bool = False) -> tuple[Any, Any]:
    """The least and the largest value; each NaN unless it repeats far more than those between.

    If b `is_known` to be clipped, any repetition is enough.
    """
    values, counts = np.unique(b, return_counts=True)
    usual = 1 if is_known else max(2, 2 * counts[1:-1].max(initial=0))
    if len(values) < 2:
        return (values[0] if len(b) > usual and not is_known else np.nan), np.nan
    return values[0] if counts[0] > usual else np.nan, values[-1] if counts[-1] > usual else np.nan


class Intervals(NamedTuple):
    """low ≤ Ax + normal noise ≤ high, but for a share of gross errors that is learned."""

    low: Array
    high: Array
    most_outliers: float = 0.0  # as a share of the rows
    outliers: float = _LEAST_OUTLIERS
    negligible: float = 1e-4

    def typical(self) -> Array:
        """A value in each interval: its middle, or a usual distance beyond its one finite end."""
        ends = np.array([self.low, self.high])
        is_finite = np.isfinite(ends)
        inner = np.where(is_finite, ends, 0).sum(axis=0) / np.maximum(is_finite.sum(axis=0), 1)
        return inner + (1.0 * is_finite[0] - is_finite[1]) * (inner.std() or abs(inner[0]) or 1.0)

    def threshold(self) -> float | None:
        """The one value that every row is only known to lie above or below, if there is one."""
        is_finite = np.isfinite(ends := np.array([self.low, self.high]))
        is_common = not (is_finite.all(axis=0).any() or np.ptp(ends[is_finite]))
        return float(ends[is_finite][0]) if is_common else None

    def is_vague(self, rows: Array) -> bool:
        """An interval that x meets well leaves less of a residual than its stand-in's noise."""
        return bool(np.mean(self.low[rows] < self.high[rows]) > _FEW_VAGUE)

    def update(self, mean: Array, variance: Any, noise: float) -> tuple[EPUpdate, "Intervals"]:
        """Expectation propagation's step from Ax ~ N(mean, variance), and EM's for the outliers."""
        total, trust, following = variance + noise, np.ones(len(mean)), self
        centre, spread, log_mass = truncated_normal(mean, total, self.low, self.high)
        if self.most_outliers:
            # A gross error is drawn from a law twice as wide as the measurements'.
            breadth = 4 * (mean.var() + total.mean())
            wild = truncated_normal(mean.mean(), breadth, self.low, self.high)[2]
            typical = self.typical()  # the tail is heavy, so that no value is too wild
            is_far = (self.low == self.high) & ((typical - mean.mean()) ** 2 > breadth)
            tail = math.log(breadth) / 2 - np.log(4 * (typical - mean.mean()) ** 2 + 1e-300)
            wild = np.where(is_far, tail, wild) + math.log(self.outliers)
            log_mass = log_mass + math.log1p(-self.outliers)
            trust, log_mass = expit(log_mass - wild), np.logaddexp(log_mass, wild)
            share = min(max(1 - trust.mean(), _LEAST_OUTLIERS), self.most_outliers)
            following = self._replace(outliers=share)
        slopes, told = (centre - mean) / total, trust * (1 - spread / total)
        slack = np.maximum(noise + variance * (1 - told), _LEAST_SLACK * total)
        sites = np.array([told, told * mean + trust * (centre - mean)]) / slack
        misfit, trace = float(trust @ slopes**2), float((told / total).sum())
        return EPUpdate(sites, misfit, trace, log_mass.sum(), trust, trust * slopes), following
