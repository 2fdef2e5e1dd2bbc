"""The library's solvers, each as a function from the standard form to a proposal."""

import math
from collections.abc import Iterator

import numpy as np

from l12bench.algorithms.auto.passing import passed
from l12bench.algorithms.auto.scorer import Proposal, score
from l12bench.algorithms.auto.standard_form import StandardForm
from l12bench.algorithms.ep import ep
from l12bench.algorithms.lasso_path import lasso_path
from l12bench.algorithms.vamp import settled_belief, vamp
from l12bench.linalg import is_complex, norm
from l12bench.model.priors import Belief, Prior

_ROUNDS = 150  # near its limit, message passing creeps for about a hundred
_LEAST_SPARE = 0.1  # of the rows: a proposal that fits more of them cannot be scored


def zero(form: StandardForm) -> Proposal:
    x = np.zeros((form.n, form.b.shape[1]), form.b.dtype)
    return Proposal("x = 0", x, 0.0, norm(form.b) ** 2 / (form.rows * x.shape[1]), np.zeros(form.n))


def _energy(form: StandardForm) -> float:
    return norm(form.b) ** 2 / form.b.shape[1]


def amp(form: StandardForm) -> Proposal | None:
    found = passed(form)
    return found.proposal(form) if found and found.estimates.is_settled[0] else None


def sparse_vamp(form: StandardForm, positive: bool = False) -> Proposal | None:
    A, b = form.compressed[:2]
    prior = Prior.sparse(form.rows, form.n, _energy(form), form.positive or positive)
    method = "VAMP with a positive prior" if positive else "VAMP"
    return _settled(form, method, vamp(A, b, prior, rows=form.rows), _ROUNDS, has_spike=True)


def positive_vamp(form: StandardForm) -> Proposal | None:
    """On the guess that x ≥ 0, which needs fewer rows where it is right."""
    return None if form.positive or is_complex(form.b) else sparse_vamp(form, positive=True)


def noiseless_vamp(form: StandardForm) -> Proposal | None:
    """From 60 dB. Near the limit of recovery, the usual start can take signal for noise."""
    A, b = form.compressed[:2]
    prior = Prior.sparse(form.rows, form.n, _energy(form), form.positive)
    beliefs = vamp(A, b, prior, snr=1e6, rows=form.rows)
    return _settled(form, "VAMP", beliefs, _ROUNDS * A.can_factorise_often, has_spike=True)


def compressible(form: StandardForm) -> Proposal | None:
    A, b = form.compressed[:2]
    prior = Prior.compressible(form.rows, form.n, _energy(form), form.positive)
    beliefs = vamp(A, b, prior, rows=form.rows, least_spare=_LEAST_SPARE)
    return _settled(form, "VAMP with a compressible prior", beliefs, _ROUNDS)


def ridge(form: StandardForm) -> Proposal | None:
    """VAMP with a normal prior is ridge regression, at the weight with the most evidence."""
    A, b = form.compressed[:2]
    prior = Prior(np.ones(1), np.array([_energy(form) / form.n]), form.positive, is_dense=True)
    beliefs = vamp(A, b, prior, snr=1.0, rows=form.rows, least_spare=_LEAST_SPARE)
    return _settled(form, "ridge", beliefs, _ROUNDS // 4)


def sparse_ep(form: StandardForm) -> Proposal | None:
    A, b = form.compressed[:2]
    if not A.can_factorise_often:
        return None
    prior = Prior.sparse(form.rows, form.n, _energy(form), form.positive)
    return _settled(form, "EP", ep(A, b, prior, rows=form.rows), _ROUNDS // 2, has_spike=True)


def _settled(
    form: StandardForm, method: str, beliefs: Iterator[Belief], rounds: int, has_spike: bool = False
) -> Proposal | None:
    if (best := settled_belief(beliefs, rounds, _energy(form) / form.rows)) is None:
        return None
    probability = best.inclusion if has_spike else None
    return Proposal(method, best.mean, best.freedom, best.noise, best.variance, probability)


def lasso(form: StandardForm) -> Proposal:
    """The best point of the Lasso's path, by FISTA. It is convex, so it never diverges."""
    A, b = form.compressed[:2]
    least = score(form, best := zero(form))
    for x in lasso_path(A, b, form.positive):
        # The count estimates the degrees of freedom. Without a margin on it, the best point of a
        # short path would often be one that nearly interpolates, by luck.
        freedom = (count := np.count_nonzero(x) / b.shape[1]) + min(math.sqrt(count), 10)
        if (spare := form.rows - freedom) < _LEAST_SPARE * form.rows:
            break
        noise = norm(b - A.dot_each(x)) ** 2 / (spare * b.shape[1])
        # What it predicts worse than the noise allows is its error, if the columns are unrelated.
        variance = np.full(form.n, noise * freedom * form.rows / spare / form.n)
        proposal = Proposal("the Lasso", x, freedom, noise, variance)
        # Predictions barely change along the end of a path, where less shrinkage is better for x.
        least = min(latest := score(form, proposal), least)
        if latest <= least + _LEAST_SPARE * freedom / form.rows:
            best = proposal
        elif latest > least + 0.5:  # well past the best
            break
    return best
