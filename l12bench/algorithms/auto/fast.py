"""Auto's first route on a large, dense, real A: search in 8 bits, then prove it in double."""

import math
from collections.abc import Generator
from functools import cache
from typing import Any

import numpy as np

from l12bench.algorithms.auto import search
from l12bench.algorithms.auto.answers import DOUBTFUL_ERROR
from l12bench.algorithms.auto.dictionary import ROUNDING, Options
from l12bench.algorithms.auto.neighbours import STAND_IN
from l12bench.algorithms.auto.proof import NO_COLUMNS, Refit, likely_support
from l12bench.algorithms.auto.sketch import Sketch, sketch_of
from l12bench.algorithms.auto.sketch_kernels import (
    largest_cosine,
    search_pass,
    sign_words,
)
from l12bench.iteration import Iterate
from l12bench.linalg import Array, norm, single_thread
from l12bench.operators import DenseSensing

# Rounding to 8 bits is worth about 0.8% of b, so each pass ends near there, and the next starts
# from an exact residual. One such pass is usual; without noise, least squares follows the second.
_FLOOR, _PASSES, _REFITS = 0.0115, 2, 4
_SHARES = search.LEAST_GROWTH, search.MOST_GROWTH, search.FULLEST
_WARM: set[tuple[Any, ...]] = set()


def warm_up(A: Array) -> None:
    """Compile, or load, the loops for this order and precision."""
    kind = A.dtype, A.flags.f_contiguous, A.flags.writeable
    if kind not in _WARM:
        toy = np.array(np.eye(8, 9), A.dtype, order="F" if A.flags.f_contiguous else "C")
        toy.flags.writeable = A.flags.writeable
        sketch = sketch_of(toy)
        assert sketch is not None
        search_pass(sketch.codes, sketch.steps, np.zeros(9), np.ones(8), _settings(8, 9))
        largest_cosine(sketch.codes, sketch.steps, sign_words(sketch.codes, 8), NO_COLUMNS)
        _WARM.add(kind)


def fast_route(
    A: DenseSensing, b: Array, options: Options
) -> Generator[Iterate, None, Array | None]:
    """Yield the search's x, then a final answer if it proves itself.

    Otherwise return the support that it found, which may be empty; or None if it could not run.
    """
    sketch = A.shared("sketch", lambda: sketch_of(A.matrix))
    if sketch is None:
        return None
    x = np.zeros(A.shape[1])
    rounds, noise = search_pass(sketch.codes, sketch.steps, x, np.array(b), _settings(*A.shape))
    if rounds < 0:
        return NO_COLUMNS
    yield Iterate(x / sketch.norms, at_target=False)
    with single_thread():
        for _ in range(_PASSES):
            residual = b - A.dot(x / sketch.norms)
            if norm(residual) <= ROUNDING * norm(b):
                break
            rounds, noise = search_pass(
                sketch.codes, sketch.steps, x, residual, _settings(*A.shape)
            )
            if rounds < 2:
                break
        support = likely_support(x, noise) if rounds >= 0 else NO_COLUMNS
        fit = _completed(A, b, sketch, support, options)
    if fit is None:
        return support
    answer = fit.answer(A, sketch.norms)
    is_sound = answer.findings.estimated_error < DOUBTFUL_ERROR and fit.is_clear(b)
    signs = A.shared("signs", lambda: sign_words(sketch.codes, len(b)))
    twins = largest_cosine(sketch.codes, sketch.steps, signs, fit.support) ** 2 > STAND_IN
    if is_sound and not twins and not (options.positive and fit.values.min() < 0):
        yield answer
    return fit.support


def _completed(
    A: DenseSensing, b: Array, sketch: Sketch, support: Array, options: Options
) -> Refit | None:
    """Refit until no column is missing. None if that does not leave only noise."""
    for _ in range(_REFITS):
        fit = Refit.pruned(A, b, sketch.norms, support)
        missing = None if fit is None else fit.missing_columns(A, sketch, options)
        if fit is None or missing is None or len(missing) > fit.spare // 4:
            break
        if not missing.size:
            return fit
        support = np.concatenate((fit.support, missing))
    return None


@cache
def _settings(m: int, n: int) -> tuple[float, ...]:
    """As `search_pass` takes them."""
    sizes = (float(math.ceil(share * m)) for share in _SHARES)
    ceiling = math.sqrt(2 * search.noise_ceiling(n))
    return search.ADMIT, search.PRUNE, ceiling, _FLOOR, *sizes, float(search.MOST_ROUNDS)
