"""From a fit or a posterior to x in the user's units, with how far it can be trusted."""

import math

import numpy as np

from l12bench.algorithms.auto.beliefs import Posterior
from l12bench.algorithms.auto.dictionary import Fit
from l12bench.algorithms.auto.findings import Findings
from l12bench.algorithms.auto.neighbours import Neighbours
from l12bench.algorithms.auto.search import is_clear
from l12bench.iteration import Iterate
from l12bench.linalg import Array, norm

DOUBTFUL_ERROR = 0.2  # estimates run up to 1.5 times low, and RelErr 0.3 must draw a warning
_ROWS_A_COLUMN = 1.5  # with fewer, sparse columns fit their rows whether they are right or not
_MOSTLY_NOISE = 0.4  # of ‖b‖: it only decides which advice is given
_NEGLIGIBLE = 0.02  # of the expected squared error: what may be added to make x sparse


def from_fit(method: str, neighbours: Neighbours, norms: Array) -> Iterate:
    """The answer of a support."""
    fit, n = neighbours.fit, len(norms)
    mean, variance = neighbours.average()
    x = np.maximum(mean[:n], 0) if fit.of.options.positive else mean[:n]
    return _answer(method, fit, x, variance[:n], fit.noise, norms)


def from_posterior(posterior: Posterior, norms: Array) -> Iterate:
    """The posterior mean, with zeros for the unlikely coefficients that add nothing to it."""
    mean, variance, inclusion, noise, _ = posterior.belief
    squares = np.vecdot(mean, mean).real / mean.shape[1]
    order = np.argsort(squares)
    dropped = order[np.cumsum(squares[order]) <= _NEGLIGIBLE * variance.sum()]
    x = mean.copy()
    x[dropped[inclusion[dropped] < 0.5]] = 0
    return _answer(posterior.method, posterior.around, x, variance, noise, norms)


def _answer(
    method: str, fit: Fit, x: Array, variance: Array, noise: float, norms: Array
) -> Iterate:
    of = fit.of
    intercept = np.zeros(x.shape[1], x.dtype)
    if len(fit.faults) > len(fit.outliers):
        intercept = np.delete(of.b - of.A.dot_each(x), fit.outliers, axis=0).mean(axis=0)
    x = x / norms[:, None]
    uncertainty = np.broadcast_to((np.sqrt(variance) / norms)[:, None], x.shape)
    spread = norm(uncertainty)
    error = spread / math.hypot(norm(x), spread) if x.any() else 1.0
    findings = Findings(method, math.sqrt(noise), error, uncertainty, intercept, fit.outliers)
    return Iterate(x, at_target=False, findings=findings)


def with_doubts(answer: Iterate, neighbours: Neighbours, is_posterior: bool) -> Iterate:
    """The final answer, which says why it cannot be trusted, if so, and what would help."""
    doubt = _doubt(answer, neighbours, is_posterior)
    return answer._replace(
        final=True, findings=answer.findings._replace(doubts=(doubt,) if doubt else ())
    )


def _doubt(answer: Iterate, neighbours: Neighbours, is_posterior: bool) -> str | None:
    fit, findings = neighbours.fit, answer.findings
    of, error = fit.of, findings.estimated_error
    level = f"x may be off by about {error:.0%} of its length"
    noise_share = findings.noise * math.sqrt(of.b.size) / norm(of.b)
    if not answer.x.any():
        return (
            None
            if fit.is_exact
            else (
                "no column of A explains b better than noise would, so x is 0. Check that b "
                "belongs to A and that x is sparse; if it is, take more measurements."
            )
        )
    if not is_posterior and not fit.spare:
        return (
            f"the fit uses as many columns as b has entries ({of.m}), so any b would fit and "
            "the noise cannot be judged. Take more measurements."
        )
    has_rival = neighbours.swap_gain.max(initial=-np.inf) > -1
    if of.is_sparse and (has_rival or (of.m < of.n and fit.reach < _ROWS_A_COLUMN * fit.count)):
        # Such columns also stand in for each other in groups, which no estimate here counts.
        return (
            "some columns of A have so few entries that others fit b just as well, so x may be "
            "off by more than estimated. Drop those columns, or measure each in more rows."
        )
    if error <= DOUBTFUL_ERROR:
        if is_posterior or is_clear(fit) and neighbours.is_white or error <= DOUBTFUL_ERROR / 3:
            return None
        return (
            f"no support stands clear of the rest, so x may be off by more than the estimated "
            f"{error:.0%}. More measurements, or columns that are less alike, would help."
        )
    if neighbours.is_coherent:
        return (
            f"{level}: some columns of A are too alike to tell apart at this noise, though Ax may "
            "still predict well. Merge or drop such columns, or measure with less noise."
        )
    if noise_share > _MOSTLY_NOISE or of.m >= of.n:
        return (
            f"{level}: about {noise_share:.0%} of b looks like noise. More measurements, or "
            "less noise, would help."
        )
    return (
        f"{level}: {of.m} measurements are too few for a signal with this many large entries, "
        "though Ax may still predict well. Take more or, if x is sparse in a basis, give that."
    )
