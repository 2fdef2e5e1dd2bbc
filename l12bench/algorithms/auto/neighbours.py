"""The supports one step from a fit: with a column added, dropped or swapped."""

import numpy as np
from scipy.special import expit

from l12bench.algorithms.auto.dictionary import DEPENDENT_SINE, Fit, mean_squares
from l12bench.linalg import Array, matmul

STAND_IN = 0.7  # the squared partial correlation at which a column can take another's place
_LEAST_INCLUSION = 0.3  # a column that is less likely is left out of x, and counts as error
# Remoter chances are left out of the uncertainty, which is to be a typical error and not a mean
# that rare, huge ones decide.
_REMOTE = 0.1
_SPANNED = 10 * DEPENDENT_SINE**2
CROWDED = 0.4  # 0/1 masks, on which the search is reliable, have 0.5
WHITE = 1.6  # the mean squared z-score of the unused columns, which is 1 for noise


class Neighbours:
    """How each step would change the log-likelihood of a fit, in nats.

    For a dense A this is exact. Otherwise columns are taken to be incoherent, but for swaps
    between two sparse ones that are alike.
    """

    def __init__(self, fit: Fit) -> None:
        of, self.fit = fit.of, fit
        self.shares = np.zeros((len(fit.support), 0))  # each column's least squares on the support
        self.free = np.full(len(of.allowed), max(fit.spare, 1) / of.m)  # ‖its part off the span‖²
        if fit.inverse is not None and fit.support.size:
            along = of.correlate(matmul(of.gather(fit.support), fit.inverse))
            self.shares = matmul(fit.inverse, along.conj().T)
            self.free = np.maximum(1 - np.vecdot(along, along).real, DEPENDENT_SINE**2)
        self.open = of.allowed.copy()
        self.open[fit.support] = False
        self.values = fit.correlation / self.free[:, None]  # what each would be if it were added
        self.gain = of.weight / fit.noise * mean_squares(self.values) * self.free
        self.gain[~self._admissible(self.values, np.arange(len(self.free)))] = -np.inf
        self._find_swaps()

    @property
    def is_crowded(self) -> bool:
        """Whether the support spans far more of the other columns than random ones would."""
        fit = self.fit
        free = self.free[: fit.of.n][self.open[: fit.of.n]]
        is_spanned = free.size and free.mean() < CROWDED * fit.spare / fit.of.m
        return bool(self.is_coherent or is_spanned or not fit.count)

    @property
    def is_white(self) -> bool:
        """Whether the residual leans on the unused columns no more than noise would."""
        n, fit = self.fit.of.n, self.fit
        unused = self.open[:n]
        lean = mean_squares(fit.correlation[:n][unused]).sum()
        return fit.is_exact or lean <= WHITE * fit.noise * self.free[:n][unused].sum()

    def _admissible(self, values: Array, columns: Array) -> Array:
        of = self.fit.of
        has_sign = (
            (values.real.min(axis=1) > 0) | (columns >= of.n) if of.options.positive else True
        )
        return self.open[columns] & has_sign

    def _close_pairs(self) -> tuple[Array, Array, Array, Array]:
        """Leaving and entering columns, with the latter's share of the former and its `free`."""
        fit = self.fit
        if fit.of.is_sparse:
            # Sparse columns seldom overlap, so each pair is taken on its own.
            columns = fit.of.A.matrix
            cosines = (columns[:, fit.support[: fit.count]].conj().T @ columns).tocoo()
            close = (np.abs(cosines.data) ** 2 > STAND_IN) & self.open[cosines.col]
            share = cosines.data[close]
            free = np.maximum(1 - np.abs(share) ** 2, DEPENDENT_SINE**2)
            return cosines.row[close], cosines.col[close], share, free
        width = self.shares.shape[1]
        released = np.abs(self.shares) ** 2 / fit.inflation[:, None]
        pairs = np.nonzero((released > 0.2 * self.free[:width]) & self.open[:width])
        return pairs[0], pairs[1], self.shares[pairs], self.free[pairs[1]]

    def _find_swaps(self) -> None:
        """For each pair of columns that is close enough to matter."""
        fit, (leaving, entering, share, free) = self.fit, self._close_pairs()
        released = np.abs(share) ** 2 / fit.inflation[leaving]
        freed, carried = free + released, share.conj() / fit.inflation[leaving]
        values = (fit.correlation[entering] + carried[:, None] * fit.values[leaving]) / freed[
            :, None
        ]
        change = fit.of.weight / fit.noise * mean_squares(values) * freed - fit.strength[leaving]
        # A column in the support's span fits as well, but at a high SNR the difference is rounding.
        is_spanned = free < _SPANNED
        change[is_spanned] = np.where(released[is_spanned] > _SPANNED**0.5, 0.0, -np.inf)
        change[~np.isfinite(fit.strength[leaving])] = -np.inf
        change += fit.price[fit.support[leaving]] - fit.price[entering]
        kept = self._admissible(values, entering) & np.isfinite(change)
        self.leaving, self.entering = leaving[kept], entering[kept]
        self.swap_values, self.swap_gain = values[kept], change[kept]
        own = kept & (entering < fit.of.n)
        self.is_coherent = bool((released[own] > STAND_IN * freed[own]).any())

    def average(self) -> tuple[Array, Array]:
        """The posterior mean and variance over the whole dictionary, from these neighbours."""
        fit, of = self.fit, self.fit.of
        size, count = len(of.allowed), len(fit.support)
        mean, variance = np.zeros((size, of.b.shape[1]), of.b.dtype), np.zeros(size)
        mean[fit.support], variance[fit.support] = fit.values, fit.noise * fit.inflation
        if fit.is_exact and not self.swap_gain.max(initial=-np.inf) > -1:
            return mean, variance

        # A close stand-in is a swap; as an addition its value would be all noise.
        odds = np.where(self.free * fit.slab > fit.noise, self.gain - fit.price, -np.inf)
        chance = expit(odds - of.weight * np.log(self.free))
        chance[of.n :] = 0
        chance[chance < _REMOTE / 5] = 0
        variance += chance * (mean_squares(self.values) + fit.noise / self.free)
        added = np.flatnonzero(chance > _LEAST_INCLUSION)
        step = chance[added, None] * self.values[added]
        mean[added] += step
        variance[added] -= mean_squares(step)
        if self.shares.size:
            mean[fit.support] -= self.shares[:, added] @ step

        # Each column of the support stays, goes, or gives way to one other.
        goes = np.exp(np.minimum(fit.price[fit.support] - fit.strength, 0))
        goes[fit.count :] = 0
        swapped = np.exp(np.minimum(self.swap_gain, 0))
        swapped[(swapped < _REMOTE) | (self.entering >= of.n)] = 0
        total = 1 + goes + np.bincount(self.leaving, swapped, count)
        swapped /= total[self.leaving]
        np.add.at(variance, self.entering, swapped * mean_squares(self.swap_values))
        variance[fit.support] += (1 - 1 / total) * fit.squares
        mean[fit.support] -= (goes / total)[:, None] * fit.values
        return mean, np.maximum(variance, 0)
