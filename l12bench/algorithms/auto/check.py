"""The final check: the answer in the user's units, and how far it can be trusted."""

import math

import numpy as np

from l12bench.algorithms.auto import diagnostics
from l12bench.algorithms.auto.credible import shared_sets
from l12bench.algorithms.auto.doubts import blank_columns, doubts_of, excess_of_correlated_noise
from l12bench.algorithms.auto.findings import Findings, findings_of
from l12bench.algorithms.auto.observed import Observed
from l12bench.algorithms.auto.rowwise import common_threshold
from l12bench.algorithms.auto.scorer import Outcome
from l12bench.iteration import Iterate
from l12bench.linalg import EPS, Array, norm, squared


def checked(outcome: Outcome, final: bool) -> Iterate:
    """x with its findings. Only a final answer is searched for causes of doubt."""
    fit, answer, form, observed = outcome.fit, outcome.answer, outcome.form, outcome.observed
    posterior, given = outcome.posterior, form.given
    x, width = answer.x / form.norms[:, None], answer.x.shape[1]
    offsets = form.misfit(answer.x)[1] if form.faults.offset else np.zeros((observed.parts, width))
    if final and observed.told.groups is not None:
        x, offsets = _centred_categories(observed, x, offsets)
    if observed.told.bounds:  # exactly on one that only rounding keeps it from
        x, (low, high) = x + observed.rest, (end[:, None] for end in observed.told.bounds)
        near = 16 * EPS * np.abs(x)
        x = np.where(x < low + near, low, np.where(x > high - near, high, x))
    excess, length = excess_of_correlated_noise(fit) if final else 1.0, norm(x) / math.sqrt(width)
    found = findings_of(answer.method, answer, posterior, length, form.norms / math.sqrt(excess))
    probability = np.where(observed.rest[:, 0], 1.0, posterior.probability)
    if final and (blank := blank_columns(form)).size:  # they keep the prior's rate
        probability[blank] = np.mean(probability)
    is_open = final and fit.count and observed.sides == 1 and not diagnostics.is_accepted(fit)
    shared = shared_sets(fit, probability) if is_open and diagnostics.is_coherent(fit) else []
    m, own = len(observed.problem.b), (outcome.aside, given.clipped)
    outliers, clipped = (np.unique(rows % m) if rows.size else rows for rows in own)
    found = found._replace(
        noise=given.noise_unit * (given.learned if given.is_linearised else found.noise),
        estimated_error=float(found.estimated_error if length else not fit.is_exact),
        probability=probability,
        outliers=outliers,
        clipped=clipped,
        correlation=given.filter.partial[0] if given.filter else 0.0,
        runs=form.supports.are_in_runs(posterior.probability > 0.5),
        likelihood=observed.options.likelihood,
        shared_sets=shared,
    )
    if observed.included.size:
        x, found = _with_included(outcome, x, offsets[observed.parts :], found)
    if final:
        found = found._replace(doubts=tuple(doubts_of(outcome, found.estimated_error, excess)))
    x, found = _in_users_shape(observed, x, offsets[: observed.parts], found)
    return Iterate(x, at_target=False, final=final, findings=found)


def _in_users_shape(
    observed: Observed, x: Array, offsets: Array, found: Findings
) -> tuple[Array, Findings]:
    """With a column for each right-hand side, and of unit length if the data leave that open."""
    b, width, noise = observed.problem.b, x.shape[1], found.noise
    spread = (np.repeat(each[:, None], width, 1) for each in (found.uncertainty, found.probability))
    shape = (observed.sides, -1) if observed.sides > 1 else (width, -1)
    x, uncertainty, probability = (each.T.reshape(shape).T for each in (x, *spread))
    offsets = offsets.reshape(-1, x.shape[1])
    intercept = offsets[0] + 1j * offsets[1] if observed.told.real else offsets[0].astype(x.dtype)
    if (threshold := common_threshold(observed)) is not None:
        lengths = np.linalg.norm(x, axis=0) * observed.problem.x_unit
        lengths[lengths == 0] = 1
        x, uncertainty, noise = x / lengths, uncertainty / lengths, noise / lengths.mean()
        intercept = intercept / lengths + threshold
    if b.ndim == 1:
        x, uncertainty, probability = x[:, 0], uncertainty[:, 0], probability[:, 0]
    found = found._replace(noise=noise, uncertainty=uncertainty, probability=probability)
    intercept = intercept.item() if b.ndim == 1 else intercept
    return x, found._replace(intercept=intercept, unit_length=threshold is not None)


def _with_included(
    outcome: Outcome, x: Array, values: Array, found: Findings
) -> tuple[Array, Findings]:
    """Their deviations come from the noise, and from the doubt in the other entries."""
    answer, form, observed = outcome.answer, outcome.form, outcome.observed
    doubt = (answer.variance / form.norms**2) @ squared(form.following())
    variances = answer.noise * squared(form.averaging).sum(axis=1) + doubt
    deviations, error = np.sqrt(variances[observed.parts :]), found.estimated_error
    spread = norm(x) * error / math.sqrt(max(1 - error**2, 1e-12))
    spread = math.hypot(spread, math.sqrt(x.shape[1]) * norm(deviations))
    places = observed.included - np.arange(len(observed.included))
    x = np.insert(x, places, values, axis=0)
    return x, found._replace(
        estimated_error=spread / (math.hypot(norm(x), spread) or 1.0),
        uncertainty=np.insert(found.uncertainty, places, deviations),
        probability=np.insert(found.probability, places, 1.0),
        shared_sets=[each + np.searchsorted(places, each, "right") for each in found.shared_sets],
    )


def _centred_categories(observed: Observed, x: Array, offsets: Array) -> tuple[Array, Array]:
    """Move the mean of each group that sums to a constant, as dummies do, into the intercept."""
    labels, options, problem = observed.told.groups, observed.options, observed.problem
    if observed.told.bounds or options.positive or options.intercept is False or observed.parts > 1:
        return x, offsets
    # Their entries add up to the number of rows. That spares a product for most other groups.
    sums = np.bincount(labels, observed.A.adjoint(np.ones_like(observed.b[:, 0])).real)
    is_likely = np.isclose(sums, len(observed.b) * problem.x_unit / problem.b_unit)
    offsets = offsets.astype(x.dtype)
    for label in np.unique(labels[x.any(axis=1) & is_likely[labels]]):
        total = observed.A.dot((is_own := labels == label).astype(observed.A.dtype))
        if is_own.sum() > 1 and total[0] and norm(total - total[0]) < 1e-12 * norm(total):
            mean = x[is_own].mean(axis=0)
            x[is_own], offsets[0] = x[is_own] - mean, offsets[0] + mean * total[0]
    return x, offsets
