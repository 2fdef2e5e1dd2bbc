"""What a whole group of columns brings to a fit, on the scale on which one column is priced."""

import math
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from scipy import sparse

from l12bench.algorithms.auto.measurements import Measurements
from l12bench.algorithms.auto.supports.single import Single
from l12bench.linalg import Array, mean_squares
from l12bench.model.patterns import Groups
from l12bench.operators import Sensing

if TYPE_CHECKING:
    from l12bench.algorithms.auto.fit import Fit

_MOST_WHITENED = 2**13  # columns: with more, those of a group are taken to be orthogonal
_SPANNED = 1e-9  # an eigenvalue of a group's Gram matrix that is only rounding


class Grouped(Single):
    """Each group is zero or not as a whole, and its leader stands for it."""

    has_single_columns, is_told, runs = False, True, False

    def __init__(self, given: Measurements) -> None:
        self.groups = groups = cast(Groups, given.groups)
        self.places, self.leader_of = len(groups.sizes), groups.leaders[groups.labels]

    def whole(self, columns: Array) -> Array:
        return np.flatnonzero(self.groups.touched(columns)[self.groups.labels])

    def members(self, columns: Array) -> Array:
        return self.groups.leaders[self.groups.touched(columns)]

    def pooled(self, values: Array) -> Array:
        return self.groups.means(values)

    def pattern(self, rate: float) -> Groups:
        return self.groups._replace(rate=rate)

    def promise(self, fit: "Fit") -> Array:
        """At the leader of each unused group that the rows have room for; 0 elsewhere."""
        form, groups, gain = fit.form, self.groups, fit.gain
        gains, A = groups.sums(gain), form.short[0]
        if (A.is_stored_densely or A.holds_gram) and form.n <= _MOST_WHITENED and gains.any():
            # Alike columns share their gain, and their difference may gain more than either.
            whitener = A.shared("groups made orthonormal", lambda: _whitener(A, groups))
            pull = fit.correlations * (gain > 0)[:, None]
            together, apart = (groups.sums(mean_squares(v)) for v in (whitener @ pull, pull))
            gains *= together / (apart + 1e-300)
        is_open = ~groups.touched(fit.support) & (groups.sizes < fit.spare) & (gains > 0)
        promises = np.zeros(form.n)
        promises[groups.leaders] = is_open * np.maximum(_as_one_column(fit, gains, groups.sizes), 0)
        return promises

    def merit(self, fit: "Fit") -> Array:
        """For each group in use, from Wald's statistic for all its values together."""
        groups = self.groups
        labels, used = groups.labels[fit.support], np.flatnonzero(groups.touched(fit.support))
        sizes, losses = (np.bincount(labels, w, len(groups.sizes)) for w in (None, fit.strength))
        if fit.inverse is not None:
            for label in used[sizes[used] > 1]:
                own = np.flatnonzero(labels == label)
                whitened = np.linalg.lstsq(fit.inverse[own], fit.moves[own])[0]
                losses[label] = mean_squares(whitened).sum() * fit.form.weight / fit.noise
        return _as_one_column(fit, losses[used], sizes[used])


def _as_one_column(fit: "Fit", gains: Array, sizes: Array) -> Array:
    """Less the digits of all values but one: the price covers those of the first."""
    snr = fit.slab / fit.noise
    return gains - (sizes - 1) * fit.form.weight * max(math.log1p(snr) * (1 + 1 / snr), 1)


def _whitener(A: Sensing, groups: Groups) -> Any:
    """The matrix that takes the correlations with a group's columns to those with a basis of it."""
    order, blocks = np.argsort(groups.labels, kind="stable"), []
    for columns in np.split(order, np.cumsum(groups.sizes)[:-1]):
        values, vectors = np.linalg.eigh(A.gram(columns))
        blocks.append((vectors / np.sqrt(np.where(values > _SPANNED, values, np.inf))).T.conj())
    back = np.argsort(order)
    blocks[0] = sparse.coo_array(blocks[0])  # SciPy asks for one, to know which class to return
    return sparse.csr_array(sparse.block_diag(blocks))[back][:, back]
