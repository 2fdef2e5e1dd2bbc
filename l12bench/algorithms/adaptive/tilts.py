"""The tilts that may lead from one local minimum of F to a lower one.

As ‖x‖₂ is the largest ⟨u, x⟩ over unit u, F is the least of the Lassos with a term −λ⟨u, x⟩.
Each of them is convex, so local minima differ only by the tilt u = x/‖x‖.
"""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import solve_triangular

from l12bench.algorithms.adaptive.pool import Face, Pool
from l12bench.linalg import Array, norm

# Columns with a larger cosine are neighbours. Random ones stay below it from about 30 rows on.
NEIGHBOUR_COSINE = 0.6
_TWIN_COSINE = 0.9  # closer columns stand in for each other
# How many of each kind are tried. The first swaps are the cheapest and succeed most often; the
# other kinds seldom succeed past the largest entries, and the last two cost the most pivots.
_FIRST_SWAPS, _SWAPS, _PROMOTED, _ALONE, _DEMOTED = 12, 48, 8, 3, 4

Move = tuple[str, int]  # its kind, and its column


def tilts(pool: Pool, face: Face) -> Iterator[tuple[Move, Array]]:
    """Yield tilts, the most promising first. Each has a name, so that it is tried only once."""
    x, lengths = face.x, np.sqrt(pool.gram.diagonal())
    support = face.active[: face.size]
    cosines = pool.gram[support] / lengths[support, None] / lengths
    swaps = _swaps(pool, face, np.abs(cosines).argmax(axis=0))
    yield from swaps[:_FIRST_SWAPS]

    # Twins all get their entry's tilt, so that the Lasso may move several entries at once.
    shared = x[support] @ (np.sign(cosines) * (np.abs(cosines) > _TWIN_COSINE))
    yield ("shared", 0), np.clip(shared / (np.sqrt(np.abs(x * shared).sum()) or 1.0), -1, 1)

    # The penalty spares the largest entry most, so minima differ by which one that is.
    places = np.argsort(-np.abs(x[support]))
    for j in support[places[1:_PROMOTED]]:
        promoted = x.copy()
        promoted[j] = np.copysign(norm(x), x[j])
        yield ("promoted", j), _unit(promoted)
    for j in support[places[:_ALONE]]:
        yield ("alone", j), np.sign(x) * (np.arange(len(x)) == j)
    yield from swaps[_FIRST_SWAPS:]
    for place in places[:_DEMOTED]:
        yield ("demoted", support[place]), _unit(x * (np.abs(cosines[place]) <= NEIGHBOUR_COSINE))


def _unit(direction: Array) -> Array:
    return direction / (norm(direction) or 1.0)


def _swaps(pool: Pool, face: Face, nearest: Array) -> list[tuple[Move, Array]]:
    """Let a column replace the entry at its `nearest` place, while the others keep the fit."""
    support, factor = face.active[: face.size], face.factor[: face.size, : face.size]
    x, correlation = face.x[support], pool.correlation(face)
    along = solve_triangular(factor, pool.gram[support], trans="T", check_finite=False)
    stand_ins = solve_triangular(factor, along, check_finite=False)  # A_T⁺a_j, for each j
    outside = pool.gram.diagonal() - np.vecdot(along.T, along.T)
    with np.errstate(all="ignore"):  # a column may be orthogonal to the support
        entering = x[nearest] / stand_ins[nearest, np.arange(len(nearest))]
        others = x[:, None] - stand_ins * entering
        fit = entering * (entering * outside / 2 - correlation + correlation[support] @ stand_ins)
        length = np.sqrt(np.vecdot(others.T, others.T) + entering**2)
        penalty = np.abs(others).sum(axis=0) + np.abs(entering) - length
        rise = fit + pool.lmbd * (penalty - np.abs(x).sum() + norm(x))
        # What the tilt can win back grows as the entry's square, so the rise is set against that.
        cost = rise / x[nearest] ** 2
    cost[support] = np.inf
    swaps = []
    for j in np.argsort(cost)[: min(_SWAPS, np.count_nonzero(np.isfinite(cost)))]:
        swapped = np.zeros_like(face.x)
        swapped[support], swapped[j] = others[:, j], entering[j]
        swaps.append((("swap", j), _unit(swapped)))
    return swaps
