"""The tilts that may lead from one local minimum of F to a lower one.

A convex h is the largest of its tangents, so F is the least of the Lassos with a tangent's slope as
their tilt. Each of them is convex, so local minima differ only by their tilts.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from scipy.linalg import solve_triangular

from l12bench.algorithms.adaptive.model import Model
from l12bench.algorithms.adaptive.pool import Pool
from l12bench.linalg import Array, norm

# Columns with a larger cosine are neighbours. Random ones stay below it from about 30 rows on.
NEIGHBOUR_COSINE = 0.6
_TWIN_COSINE = 0.9  # closer columns stand in for each other
# How many of each kind are tried. The first swaps are the cheapest and succeed most often; the
# other kinds seldom succeed past the largest entries, and the last two cost the most pivots.
_FIRST_SWAPS, _SWAPS, _PROMOTED, _ALONE, _DEMOTED = 12, 48, 8, 3, 4

Move = tuple[str, int]  # its kind, and its column


def tilts(pool: Pool, model: Model) -> Iterator[tuple[Move, Array]]:
    """Yield tilts, the most promising first. Each has a name, so that it is tried only once."""
    face, lengths = pool.face, np.sqrt(pool.gram.diagonal())
    lengths[lengths == 0] = 1.0
    x, support = face.x, face.active[: face.size]
    cosines = pool.gram[support] / lengths[support, None] / lengths
    swaps = _swaps(pool, model, np.abs(cosines).argmax(axis=0))
    yield from islice(swaps, _FIRST_SWAPS)

    # Twins all get their entry's tilt, so that the Lasso may move several entries at once.
    twins = np.sign(cosines) * (np.abs(cosines) > _TWIN_COSINE)
    tilt, weights = pool.tilt(model, x), model.weights(pool.columns)
    yield ("shared", 0), np.clip(tilt[support] @ twins, -weights, weights)

    # The penalty spares the largest entry most, so minima differ by which one that is.
    places = np.argsort(-np.abs(x[support]))
    for j in support[places[1:_PROMOTED]]:
        promoted = x.copy()
        promoted[j] = np.copysign(norm(x), x[j])
        yield ("promoted", j), pool.tilt(model, promoted)
    for j in support[places[:_ALONE]]:
        yield ("alone", j), pool.tilt(model, x * (np.arange(len(x)) == j))
    yield from swaps
    for place in places[:_DEMOTED]:
        others = x * (np.abs(cosines[place]) <= NEIGHBOUR_COSINE)
        yield ("demoted", support[place]), pool.tilt(model, others)


def _swaps(pool: Pool, model: Model, nearest: Array) -> Iterator[tuple[Move, Array]]:
    """Let a column replace the entry at its `nearest` place, while the others keep the fit."""
    face = pool.face
    support, factor = face.active[: face.size], face.factor[: face.size, : face.size]
    x, correlation = face.x[support], pool.correlation(face)
    along = solve_triangular(factor, pool.gram[support], trans="T", check_finite=False)
    stand_ins = solve_triangular(factor, along, check_finite=False)  # A_T⁺a_j, for each j
    outside = pool.gram.diagonal() - np.vecdot(along.T, along.T)
    with np.errstate(all="ignore"):  # a column may be orthogonal to the support
        entering = x[nearest] / stand_ins[nearest, np.arange(len(nearest))]
        others = x[:, None] - stand_ins * entering
        fit = entering * (entering * outside / 2 - correlation + correlation[support] @ stand_ins)
        # The rise of the tilted Lasso, if the new entry had the old one's share of its weight.
        weights, tilt = model.weights(pool.columns), pool.tilt(model, face.x)[support]
        kept = weights[support] - tilt * np.sign(x)
        penalty = (
            weights[support] @ np.abs(others) - tilt @ others + kept[nearest] * np.abs(entering)
        )
        rise = fit + penalty - kept @ np.abs(x)
        # What the tilt can win back grows as the entry's square, so the rise is set against that.
        cost = rise / x[nearest] ** 2
    cost[support] = np.inf
    for j in np.argsort(cost)[: min(_SWAPS, np.count_nonzero(np.isfinite(cost)))]:
        swapped = np.zeros_like(face.x)
        swapped[support], swapped[j] = others[:, j], entering[j]
        yield ("swap", j), pool.tilt(model, swapped)
