"""The final check: the answer in the user's units, and how far it can be trusted."""

import math
from typing import Any

import numpy as np

from l12bench.algorithms.auto.contest import Outcome
from l12bench.algorithms.auto.doubts import doubts_of, excess_of_correlated_noise
from l12bench.algorithms.auto.findings import Findings
from l12bench.iteration import Iterate
from l12bench.linalg import Array, norm


def checked(outcome: Outcome, is_vector: bool) -> Iterate:
    """x with its findings. Only a final answer is searched for causes of doubt."""
    fit, answer, posterior, final = outcome
    form, norms, width = fit.form, fit.form.norms, answer.x.shape[1]
    x = answer.x / norms[:, None]
    intercept: Any = form.misfit(answer.x)[1] if form.faults.offset else np.zeros(width, x.dtype)
    excess = excess_of_correlated_noise(fit) if final else 1.0
    spread, length = math.sqrt(excess * width) * norm(np.sqrt(answer.variance) / norms), norm(x)
    error = spread / math.hypot(length, spread) if length else float(not fit.is_exact)
    outliers = np.array(form.faults.outliers, np.intp)
    if form.given.place is not None:
        outliers = np.flatnonzero(np.isin(form.given.place, outliers))
    probability, least = posterior.probability, np.maximum(answer.variance, answer.noise)
    uncertainty = (
        np.sqrt(excess * variance_if_nonzero(posterior.variance, probability, least)) / norms
    )
    if is_vector:
        x, intercept = x[:, 0], intercept.item()
    else:
        uncertainty, probability = (
            np.tile(each, (width, 1)).T for each in (uncertainty, probability)
        )
    doubts = tuple(doubts_of(outcome, error, excess)) if final else ()
    found = answer.noise**0.5, error, uncertainty, intercept, outliers, doubts, probability
    return Iterate(x, at_target=False, final=final, findings=Findings(answer.method, *found))


def variance_if_nonzero(variance: Array, probability: Array, least: Array) -> Array:
    """The posterior's own variance would give most small nonzeros an interval that misses them."""
    return np.maximum(variance / np.maximum(probability, 1e-12), least)
