"""Where nonzeros lie: in known groups, or in runs of neighbours.

A pattern turns what the data say of each entry alone, the log of its likelihood ratio between
nonzero and zero, into its posterior log-odds, and learns its own parameters by EM.
"""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit

from l12bench.common import clock
from l12bench.linalg import Array
from l12bench.model.evidence import ODDS_AGAINST, log_choose

_FIRST_RUN = 4.0  # the mean length from which EM starts; it finds longer and shorter ones


class Groups(NamedTuple):
    """Each group is zero or not as a whole."""

    labels: Array  # of each column, from 0 and without gaps
    sizes: Array
    leaders: Array  # a column of each group, which stands for it in a search
    rate: float = 0.5

    @classmethod
    def of(cls, labels: Array) -> "Groups":
        _, leaders, sizes = np.unique(labels, return_index=True, return_counts=True)
        return cls(labels, sizes, leaders)

    def sums(self, values: Array) -> Array:
        """For each group, of a value for each column."""
        return np.bincount(self.labels, values, len(self.sizes))

    def means(self, values: Array) -> Array:
        """For each column, over its group."""
        return (self.sums(values) / self.sizes)[self.labels]

    def touched(self, columns: Array) -> Array:
        """Whether each group has one of these columns."""
        return np.bincount(self.labels[columns], minlength=len(self.sizes)) > 0

    def posterior_odds(self, ratios: Array) -> tuple[Array, "Groups"]:
        odds = self.sums(ratios) + math.log(self.rate / (1 - self.rate))
        rate = (expit(odds).sum() + 0.01) / (len(odds) + 0.5)
        return odds[self.labels], self._replace(rate=rate)


class Runs(NamedTuple):
    """A Markov chain along x, which has independent entries as a special case."""

    start: float  # the chance that a nonzero follows a zero
    stop: float  # and that a zero follows a nonzero

    @classmethod
    def at(cls, rate: float) -> "Runs":
        """With this share of nonzeros, which is at most a half."""
        return cls(rate / (1 - rate) / _FIRST_RUN, 1 / _FIRST_RUN)

    def posterior_odds(self, ratios: Array) -> tuple[Array, "Runs"]:
        odds, steps = compiled_chain()(np.ascontiguousarray(ratios), self.start, self.stop)
        steps += 0.1  # keeps both chances off 0 and 1
        return odds, Runs(steps[0, 1] / steps[0].sum(), steps[1, 0] / steps[1].sum())


Pattern = Groups | Runs


@cache
def compiled_chain() -> Any:
    """`forward_backward`, compiled or loaded on first use, and off the clock."""
    with clock.paused():
        from l12bench.model.chain import forward_backward

        forward_backward(np.zeros(2), 0.5, 0.5)
    return forward_backward


def gain_of_runs(support: Array, n: int) -> float:
    """The log of how much likelier these rising indices are in runs of any length than scattered.

    Less the odds against runs, which scattered indices overcome about once in 2,000 times.
    """
    k, runs = len(support), len(support) - int(np.count_nonzero(np.diff(support) == 1))
    if runs == k or runs >= k * (n - k + 1) / n:
        return -math.inf
    arranged = log_choose(k - 1, runs - 1) + log_choose(n - k + 1, runs)
    return log_choose(n, k) - arranged - math.log(k) - 2 * ODDS_AGAINST


def shows_runs(support: Array, n: int) -> bool:
    return gain_of_runs(support, n) > 0
