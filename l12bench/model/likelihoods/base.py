"""What expectation propagation needs of a likelihood, and all of it from a log-density."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from l12bench.linalg import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)
_REACH = 8.0  # standard deviations of the belief
_DEPTH = 20.0  # below its peak, in logs: a density counts as nothing there
_MOST_ZOOMS = 20  # each narrows a range about tenfold


class EPUpdate(NamedTuple):
    """What the rows say to a belief about each (Ax)ᵢ that was formed without that row."""

    # For each row, the normal measurement of (Ax)ᵢ that would tell as much as the row does: its
    # precision, and under that its value times its precision.
    sites: Array
    misfit: float  # Σ slope², and
    trace: float  # Σ −curvature of the log-likelihood: they are equal at the likeliest noise
    log_likelihood: float  # of predicting each row from the others
    trust: Array  # each row's chance of not being a gross error
    slopes: Array


@dataclass(frozen=True)
class Pointwise(ABC):
    """A law of each measurement given z = (Ax)ᵢ, with a log-density that is concave in z.

    A subclass gives the methods that are marked abstract, in the user's units.
    """

    b: Array  # a column for each right-hand side, or a vector
    unit: float = 1.0  # of Ax, where the problem has been rescaled
    shift: Any = 0.0

    holds: ClassVar[str] = "data of another law"  # what b is, in a warning's words
    negligible: ClassVar[float] = 0.0  # of the largest precision: a row with less tells nothing

    def __post_init__(self) -> None:
        self.check()

    @abstractmethod
    def check(self) -> None:
        """Raise InputError if b cannot come from this law."""

    @abstractmethod
    def log_density(self, z: Array) -> Array:
        """Of b, for a z whose last axis runs over the rows."""

    @abstractmethod
    def guess(self) -> Array:
        """For each row, a z that suits it."""

    @abstractmethod
    def mean(self, z: Array) -> Array:
        """What b is expected to be."""

    @abstractmethod
    def information(self, z: Array) -> Array:
        """Fisher's, on z: the weight that iteratively reweighted least squares gives a row.

        It must be over 0, or a row that is far on the wrong side could not pull.
        """

    @abstractmethod
    def explains(self, fitted: Array, free: float) -> bool:
        """Whether b looks as if it had this law, after a fit that left a share of its rows free.

        That fit took the noise to be normal. Auto then suggests the first law that says yes.
        """

    def objection(self, z: Array, free: float) -> str:
        """What speaks against this law's own fit z, as a warning; or nothing."""
        return ""

    def typical(self) -> Array:
        """For each row, a value of Ax that suits it."""
        return self.guess() / self.unit - self.shift

    def is_vague(self, rows: Array) -> bool:
        return True

    def update(self, mean: Array, variance: Any, noise: float) -> tuple[EPUpdate, Self]:
        """Each site has Fisher's weight, which is never 0, and gives the belief its exact mean."""
        variance = np.maximum(variance * self.unit**2, 1e-12 * (1 + (mean * self.unit) ** 2))
        prior = (mean + self.shift) * self.unit
        centre, log_mass = self._tilted(prior, variance)
        precision = self.information(centre) * self.unit**2
        slopes = (centre - prior) / variance * self.unit
        sites = np.array([precision, precision * (centre / self.unit - self.shift) + slopes])
        trace = float((precision / (1 + precision * variance / self.unit**2)).sum())
        # The misfit equals the trace, since there is no noise to learn.
        return EPUpdate(sites, trace, trace, log_mass.sum(), np.ones(len(mean)), slopes), self

    def _tilted(self, mean: Array, variance: Array) -> tuple[Array, Array]:
        """The mean and the log of the mass of N(mean, variance) times the likelihood.

        Gauss and Legendre's rule, on a range that closes in on each row's peak.
        """
        reach, guess = _REACH * np.sqrt(variance), self.guess()
        low, high = np.minimum(mean, guess) - reach, np.maximum(mean, guess) + reach
        for _ in range(_MOST_ZOOMS):
            half = (high - low) / 2
            z = low + half * (1 + _NODES[:, None])
            logs = self.log_density(z) - (z - mean) ** 2 / (2 * variance)
            counts, edges = logs > logs.max(axis=0) - _DEPTH, np.vstack([low, z, high])
            ends = np.array([counts.argmax(axis=0), -1 - counts[::-1].argmax(axis=0)])
            low, high = np.take_along_axis(edges, ends, axis=0)
            if (high - low > 1.7 * half).all():  # the rule was about as narrow as it can be
                break
        masses = _WEIGHTS[:, None] * np.exp(logs - (peak := logs.max(axis=0)))
        total = masses.sum(axis=0)
        log_mass = peak + np.log(total * half / np.sqrt(2 * np.pi * variance))
        return (masses * z).sum(axis=0) / total, log_mass
