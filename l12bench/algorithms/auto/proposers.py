"""The library's solvers, each as a function from the standard form to a proposal."""

import math
from typing import Any

import numpy as np
from scipy.optimize import nnls

from l12bench.algorithms.auto.fit import Fit
from l12bench.algorithms.auto.passing import passed
from l12bench.algorithms.auto.scorer import Proposal, score
from l12bench.algorithms.auto.standard_form import StandardForm
from l12bench.algorithms.bayesian.ep import ep
from l12bench.algorithms.bayesian.vamp import settled_belief, vamp
from l12bench.algorithms.proximal.lasso_path import lasso_path
from l12bench.common.progress import has_time
from l12bench.iteration import small_step
from l12bench.linalg import EPS, is_complex, mean_squares, norm, squared
from l12bench.model.bounds import NONNEGATIVE
from l12bench.model.patterns import Runs, shows_runs
from l12bench.model.priors import Prior
from l12bench.operators.ridge import ridge_solver

_ROUNDS = 150  # near its limit, message passing creeps for about a hundred
_LEAST_SPARE = 0.1  # of the rows: a proposal that fits more of them cannot be scored


def zero(form: StandardForm) -> Proposal:
    x = np.zeros((form.n, form.b.shape[1]), form.b.dtype)
    return Proposal("x = 0", x, 0.0, form.energy / form.rows, np.zeros(form.n))


def amp(form: StandardForm) -> Proposal | None:
    found = passed(form)
    return found.proposal if found and found.is_settled and form.suits_amp else None


def sparse_vamp(form: StandardForm) -> Proposal | None:
    return _settled(form, "VAMP", form.prior())


def positive_vamp(form: StandardForm) -> Proposal | None:
    """On the guess that x ≥ 0, which needs fewer rows where it is right."""
    if form.bounds or is_complex(form.b):
        return None
    return _settled(form, "VAMP with a positive prior", form.prior().within(NONNEGATIVE))


def vamp_in_runs(form: StandardForm) -> Proposal | None:
    """On the guess that nonzeros come in runs. It counts only if its own answer bears that out."""
    if form.supports.is_told or form.given.options.runs is False or form.has_alike_columns:
        return None
    prior = form.prior()._replace(pattern=Runs.at(form.prior().weights.sum()))
    found = _settled(form, "VAMP with a prior of runs", prior)
    return found if found and shows_runs(np.flatnonzero(found.probability > 0.5), form.n) else None


def noiseless_vamp(form: StandardForm) -> Proposal | None:
    """From 60 dB. Near the limit of recovery, the usual start can take signal for noise."""
    is_cheap = form.compressed.A.can_factorise_often
    return _settled(form, "VAMP", form.prior(), snr=1e6) if is_cheap else None


def compressible(form: StandardForm) -> Proposal | None:
    prior = form.prior(Prior.compressible)
    found = _settled(form, "VAMP with a compressible prior", prior, least_spare=_LEAST_SPARE)
    return found and found._replace(probability=None)  # it has no spike to speak of


def sparse_ep(form: StandardForm) -> Proposal | None:
    return _settled(form, "EP", form.prior()) if form.reduced[0].can_factorise_often else None


def _settled(form: StandardForm, method: str, prior: Prior, **settings: Any) -> Proposal | None:
    passing, rounds = (ep, _ROUNDS // 2) if method == "EP" else (vamp, _ROUNDS)
    A, b = form.reduced if method == "EP" else form.compressed[:2]
    beliefs = passing(A, b, prior, rows=form.rows, least_noise=form.least_noise, **settings)
    best = settled_belief(beliefs, rounds, form.energy / form.rows)
    return best and Proposal(method, best.mean, best.freedom, best.noise, *best[1:3])


def ridge(form: StandardForm) -> Proposal | None:
    """At the weight with the most evidence, by MacKay's updates; and clipped at any bounds."""
    if not (form.energy and (form.supports.has_single_columns or form.n <= form.rows)):
        return None  # it would fill every group
    (A, b), x = form.compressed[:2], zero(form).x
    solve, slab, noise = ridge_solver(A, b), form.energy / form.n, form.energy / form.rows / 2
    for _ in range(_ROUNDS // 4):
        solved, previous = solve(0 * x, slab, noise), x
        x, freedom = slab * solved.pull, max(slab * solved.stiffness * form.n, 1e-9)
        spare, variance = form.rows - freedom, slab * max(1 - freedom / form.n, 1e-12)
        noise = max(noise**2 * solved.misfit / max(spare, 1e-9), form.least_noise, EPS * slab)
        if spare < _LEAST_SPARE * form.rows or small_step(x, previous, 1e-3) or not has_time():
            break
        slab = max(mean_squares(x).sum() / freedom, EPS * noise / form.n)
    x = form.bounds.clip(x) if form.bounds else x
    return Proposal("ridge", x, freedom, noise, np.full(form.n, variance))


def least_squares(form: StandardForm) -> Proposal | None:
    """The textbook's answer: on all columns of a tall A, or on those that x ≥ 0 leaves."""
    A, b = form.reduced if form.n < form.rows else form.short
    if not A.can_factorise_often or form.supports.is_told:
        return None
    if form.is_nonnegative and not (form.bounds and form.bounds.stops) and b.shape[1] == 1:
        try:
            x = nnls(A.entries(), b[:, 0], maxiter=30 * form.n)[0][:, None]
        except RuntimeError:  # it cycles on some dependent columns
            return None
        fit, count = Fit(form, np.flatnonzero(x), x), int(np.count_nonzero(x))
    elif form.n < form.rows and not form.bounds:
        x, count = (fit := Fit(form, np.arange(form.n))).x, fit.count
    else:
        return None
    variance = np.zeros(form.n)
    variance[fit.support] = fit.noise * fit.inflation
    # Choosing the columns that stay takes degrees of freedom too, as for the Lasso.
    margin = min(math.sqrt(count), 10, (form.rows - count) / 2) * (count < form.n)
    freedom = max(count + margin, _freedom_by_leverage(fit))
    return Proposal("least squares", x, freedom, fit.noise, variance)


def _freedom_by_leverage(fit: Fit) -> float:
    """At which the score is exact leave-one-out, which a row far from the rest makes large."""
    form = fit.form
    if fit.inverse is None or not form.A.can_factorise_often or fit.is_exact:
        return 0.0
    leverages = squared(form.A.gather(fit.support) @ fit.inverse).sum(axis=1, keepdims=True)
    leverages += squared(form.level).sum(axis=1, keepdims=True) * form.faults.offset
    left_out = norm(fit.residual / np.maximum(1 - leverages, 1e-6))
    return form.rows - len(form.b) * norm(fit.residual) / left_out


def lasso(form: StandardForm) -> Proposal:
    """The best point of the Lasso's path, by FISTA. It is convex, so it never diverges."""
    A, b = form.reduced
    least = score(form, best := zero(form))
    for x in lasso_path(A, b, form.bounds, form.given.groups):
        # The count estimates the degrees of freedom. Without a margin on it, the best point of a
        # short path would often be one that nearly interpolates, by luck.
        count = np.count_nonzero(x - form.bounds.nearest_rest(x) if form.bounds else x) / x.shape[1]
        freedom = count + min(math.sqrt(count), 10)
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
