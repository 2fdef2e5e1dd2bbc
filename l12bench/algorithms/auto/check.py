"""The final check: the answer in the user's units, and how far it can be trusted."""

import math
from typing import Any

import numpy as np

from l12bench.algorithms.auto.contest import Outcome
from l12bench.algorithms.auto.doubts import doubts_of, excess_of_correlated_noise
from l12bench.algorithms.auto.findings import Findings
from l12bench.iteration import Iterate
from l12bench.linalg import norm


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
    # The variance given that a coefficient is not zero. The posterior's own would give most
    # small nonzeros an interval that misses them.
    probability = posterior.probability
    variance = np.maximum(posterior.variance / np.maximum(probability, 1e-12), answer.variance)
    uncertainty = np.sqrt(excess * np.maximum(variance, answer.noise)) / norms
    if is_vector:
        x, intercept = x[:, 0], intercept.item()
    else:
        uncertainty, probability = (
            np.tile(each, (width, 1)).T for each in (uncertainty, probability)
        )
    doubts = tuple(doubts_of(outcome, error, excess)) if final else ()
    found = answer.noise**0.5, error, uncertainty, intercept, outliers, doubts, probability
    return Iterate(x, at_target=False, final=final, findings=Findings(answer.method, *found))
