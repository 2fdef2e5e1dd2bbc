"""One normal update of an answer by what the search left unused: heavy rows, or a known noise."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, lsqr

from l12bench.algorithms.auto.diagnostics import exceeds_known_noise
from l12bench.algorithms.auto.scorer import Outcome
from l12bench.linalg import Array, inner, mean_squares, norm
from l12bench.operators.ridge import ridge_solver
from l12bench.operators.storage import with_rows

_EXACT = 1e16  # times the weight that a row had so far: more would not change a digit
_LONG, _EXPLAINED = 100.0, 16.0  # variances: ten times the noise, and within four deviations
_PROBES, _STEPS, _TOLERANCE = 4, 300, 1e-12
_LEAST_NOISE = 1e-10  # of the residual's variance: it stands in for none
_MOST_STEP = 4.0  # times the squared length that small entries would need, to explain the residual
_MOST_LEFT = 2.0  # the variance that remains, over the known one


def with_heavy_rows(outcome: Outcome) -> Outcome:
    """Use the rows that were held back as too heavy, or set aside as too long.

    The answer serves as a normal belief about its nonzeros.
    """
    answer, form, observed, aside = outcome.answer, outcome.form, outcome.observed, outcome.aside
    if outcome.fit.is_exact or (observed.told.weights is None and not aside.size):
        return outcome
    is_free = answer.x - form.bounds.nearest_rest(answer.x) if form.bounds else answer.x
    spread, rng = np.sqrt(answer.variance) * is_free.any(axis=1), np.random.default_rng(0)
    steps, misfit = spread / form.norms, observed.misfit(form, answer.x)
    # A long row is set aside only because the doubt in x moves it so much.
    probes = (rng.standard_normal((form.n, _PROBES)) * steps[:, None]).astype(misfit.dtype)
    doubt = mean_squares(observed.A.dot_each(probes)[aside]) if aside.size else aside
    is_long = (doubt > _LONG * answer.noise) & (mean_squares(misfit[aside]) < _EXPLAINED * doubt)
    had, weights = observed.scales**2, observed.told.weights
    due = had.copy() if weights is None else np.minimum(weights / observed.unit**2, _EXACT)
    had[aside] = due[aside[~is_long]] = 0
    if not ((rows := np.flatnonzero(due > 1.01 * had)).size and spread.any()):
        return outcome
    A, ones = with_rows(observed.A, rows), observed.offsets()[rows]
    scales, follows = np.sqrt((due - had)[rows] / answer.noise), form.following()

    def dot(z: Array) -> Array:
        return scales * (A.dot(steps * z) - ones @ (follows.T.conj() @ (steps * z)))

    def adjoint(y: Array) -> Array:
        return steps * (A.adjoint(scales * y) - follows @ (ones.T.conj() @ (scales * y)))

    def solve(y: Array) -> Array:
        system = LinearOperator(A.shape, dot, adjoint, dtype=A.dtype)
        return lsqr(system, y, 1.0, _TOLERANCE, _TOLERANCE, 0, A.steps_in_time(_STEPS))[0]

    x = answer.x + np.array([spread * solve(scales * side) for side in misfit[rows].T]).T
    x = form.bounds.clip(x) if form.bounds else x
    # The belief takes the entries for independent, and on alike columns moves them far too much.
    harm = due @ (mean_squares(observed.misfit(form, x)) - mean_squares(misfit))
    if harm > answer.noise * answer.freedom:
        return outcome
    probe = (rng.choice([-1.0, 1.0], form.n) * spread).astype(A.dtype)
    left = max(inner(probe, probe - solve(dot(probe))) / inner(probe, probe), 0)  # of an error
    answer = answer._replace(x=x, variance=answer.variance * np.where(spread > 0, left, 1))
    return outcome._replace(answer=answer, pardoned=aside[is_long])


def with_known_noise(outcome: Outcome) -> Outcome:
    """Put a residual over the known noise down to many small entries of x, if the data agree.

    Otherwise the outcome stays as it is, and the final check says that the noise was too low.
    """
    answer, form = outcome.answer, outcome.form
    excess, is_dense = answer.noise - form.least_noise, form.supports.has_single_columns
    is_over = exceeds_known_noise(outcome.fit) and excess > form.least_noise / 2
    if form.given.is_linearised or not (is_dense and is_over):
        return outcome
    (A, b), noise = form.compressed[:2], max(form.least_noise, _LEAST_NOISE * answer.noise)
    solved = ridge_solver(A, b)(answer.x, slab := excess * form.rows / form.n, noise)
    x = answer.x + slab * solved.pull
    x = form.bounds.clip(x) if form.bounds else x
    is_small = norm(x - answer.x) ** 2 < _MOST_STEP * slab * x.size
    left = norm(b - A.dot_each(x)) ** 2 / form.b.size
    if not (is_small and left < max(_MOST_LEFT * noise, 1e-4 * excess)):
        return outcome
    method = f"{answer.method}, with the small entries that the known noise implies"
    variance = answer.variance + slab * (1 - slab * solved.stiffness)
    answer = answer._replace(method=method, x=x, noise=form.least_noise, variance=variance)
    return outcome._replace(answer=answer)
