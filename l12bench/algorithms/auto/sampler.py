"""A Markov chain over supports, whose mean averages them by their posterior probability."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import takewhile
from typing import Any

import numpy as np
from numpy.random import default_rng

from l12bench.algorithms.auto.fit import Fit
from l12bench.algorithms.auto.scorer import Proposal, of_fit
from l12bench.common import clock
from l12bench.common.progress import has_time
from l12bench.linalg import Array, is_complex, mean_squares, norm
from l12bench.operators import Sensing

_BLOCK_COLUMNS, _BLOCK_NONZEROS = 1024, 64  # a move costs their product
_TAIL = 6.0  # the degrees of freedom of the slab, which is Student's t
_LEAST_SLAB = 6.0  # over the noise's variance: a smaller nonzero could not be told from noise
# The noise's variance over a slab's. Less would let near twins ruin the updates, so a chain sees
# no further than about 80 dB.
_LEAST_RIDGE = 1e-8


@cache
def compiled_sweep(of_complex: bool) -> Any:
    """`sweep_block`, compiled or loaded on first use, and off the clock."""
    with clock.paused():
        from l12bench.algorithms.auto.gibbs import sweep_block

        x, ones = np.zeros((1, 1), complex if of_complex else float), np.ones(1)
        sums, state, rng = (x, ones, x, ones), (0, 0, 1.0, 1.0), default_rng(0)
        sweep_block(x, x, x, ones, np.zeros(2, bool), sums, (0.0,) * 6, state, rng)
    return sweep_block


def can_sample(fit: Fit) -> bool:
    """Whether the support is sparse, and a Gram matrix with a few rivals for each is affordable."""
    if not fit.form.supports.has_single_columns or (fit.pinned is not None and fit.pinned.any()):
        return False  # a chain moves single columns, from and to zero
    is_sparse = 2 * fit.count < fit.form.rows
    return is_sparse and min(4 * fit.count + 16, fit.form.n) <= _room(fit.form.reduced[0])


def can_resolve(fit: Fit) -> bool:
    """Whether a chain sees down to this fit's noise. If not, it can only lead to supports."""
    return fit.noise * fit.form.b.size > 4 * _LEAST_RIDGE * norm(fit.form.b) ** 2


def _room(A: Sensing) -> int:
    return min(A.gram_limit, 32 * _BLOCK_COLUMNS)


class Chain:
    """Gibbs sampling under a spike-and-slab prior, whose rate, width and noise are unknown.

    A large problem is cut into blocks. Each holds some of the support, the columns most like
    them, and those that the residual leans on; it is sampled while the others stand still.
    """

    def __init__(self, start: Fit, rng: Any) -> None:
        self.form, self.rng, (self.A, self.b) = start.form, rng, start.form.reduced
        self.x, self.noise, self.slab = start.x.copy(), start.noise, start.slab / start.noise
        self.blocks: list[tuple[Array, Sensing, Array]] = []

    @property
    def support(self) -> Array:
        return np.flatnonzero(self.x.any(axis=1))

    def run(self, near: Fit, passes: int, heat: float = 0.0) -> Proposal | None:
        """The posterior from some passes over the blocks, or None if rounding or time ends them.

        Columns in no block get their chances from `near`. `heat`, which falls from pass to pass,
        holds the noise's variance up, so that the chain can leave a poor support.
        """
        form, (n, width), sweep = self.form, self.x.shape, compiled_sweep(is_complex(self.x))
        residual, blocks, rng = self.b - self.A.dot_each(self.x), [], self.rng
        if not (self.blocks and form.is_slow_to_factorise):  # there they cost more than the sweeps
            self.blocks = [*takewhile(lambda _: has_time(), self._blocks(residual))]
        for columns, part, gram in self.blocks:
            total, firsts = np.zeros((2, len(columns), width), self.x.dtype)
            sums = total, np.zeros(len(columns)), firsts, np.zeros(len(columns))
            blocks.append((columns, part, gram, np.r_[False, np.diff(columns) == 1, False], sums))
        if not has_time():
            return None
        sweeps = min(max(4 * _BLOCK_NONZEROS * len(blocks) // (len(self.support) + 1), 4), 12)
        runs_chance = form.supports.chance_of_runs
        is_positive = form.is_nonnegative and width == 1  # a shared column may be 0 in some sides
        model = tuple(map(float, (form.weight, is_positive, n, form.rows, sweeps, runs_chance)))
        rounding, totals = _LEAST_RIDGE * norm(self.b) ** 2 / (form.rows * width), np.zeros(3)
        for floor in np.maximum(heat * 0.4 ** np.arange(passes), max(rounding, form.least_noise)):
            self.noise, before = max(self.noise, floor), totals[0]
            ridges, support = self._draw_ridges(), self.support
            count, runs = len(support), len(support) - np.count_nonzero(np.diff(support) == 1)
            for columns, part, gram, follows, sums in blocks:
                if not has_time():
                    return None
                x, pull = self.x[columns], part.adjoint_each(residual).T.copy()
                others = count - np.count_nonzero(x.any(axis=1))
                state = int(others), int(runs), norm(residual) ** 2, float(floor)
                totals += sweep(gram, pull, x, ridges[columns], follows, sums, model, state, rng)
                with np.errstate(all="ignore"):
                    residual = residual - part.dot_each(x - self.x[columns])
                if not (norm(residual) < 2 * norm(self.b) and np.isfinite(totals).all()):
                    return None
                self.x[columns], count = x, int(others + np.count_nonzero(x.any(axis=1)))
            self.noise = (totals[0] - before) / (sweeps * len(blocks))

        x, (*_, variance, probability) = np.zeros_like(self.x), of_fit(near)
        for columns, *_, sums in blocks:
            x[columns], probability[columns], firsts, seconds = (s / sweeps / passes for s in sums)
            variance[columns] = np.maximum(seconds - mean_squares(firsts), 0)
        noise, squares, freedom = totals / (sweeps * passes) / (len(blocks), len(blocks), 1)
        # Tweedie's formula: the spread of Ax between supports counts as degrees of freedom too.
        freedom += max(squares - norm(self.b - self.A.dot_each(x)) ** 2, 0) / (noise * width)
        x = form.bounds.clip(x) if form.bounds else x
        return Proposal("Gibbs sampling", x, freedom, noise, variance, probability)

    def _draw_ridges(self) -> Array:
        """The noise's variance over each slab's: a t-slab is a normal one of random width."""
        support, reals = self.support, 2 * self.form.weight
        sizes = reals * (mean_squares(self.x[support]) / self.noise + 1)
        for _ in range(8 if len(support) else 0):  # EM for the slab's scale
            self.slab = len(sizes) / ((_TAIL + reals) / (_TAIL * self.slab + sizes)).sum()
        self.slab = max(self.slab * bool(len(support)), _LEAST_SLAB)
        ridges = self.rng.chisquare(_TAIL, len(self.x)) / (_TAIL * self.slab)
        draws = self.rng.chisquare(_TAIL + reals, len(sizes))
        ridges[support] = draws / (_TAIL * self.slab + sizes)
        return np.maximum(ridges, _LEAST_RIDGE)

    def _blocks(self, residual: Array) -> Iterator[tuple[Array, Sensing, Array]]:
        """Each block's columns, as numbers and as an operator, with their Gram matrix."""
        A, support, every = self.A, self.support, np.arange(len(self.x))
        if len(every) <= min(_BLOCK_COLUMNS, _room(A)):
            yield every, A, A.shared("Gram", lambda: np.ascontiguousarray(A.gram(every)))
            return
        count = max(math.ceil(len(support) / _BLOCK_NONZEROS), 1)
        cosines, places = A.nearest(support)
        # A column that is like none of the support goes by its number.
        places = np.where(cosines > 0.05, places, np.searchsorted(support, every))
        places[support] = np.arange(len(support))
        # The cuts move from run to run, so that none keeps two alike columns apart.
        owner = (places + self.rng.integers(_BLOCK_NONZEROS)) * count // (len(support) + 1) % count
        # In squared z-scores: a squared cosine of 0.3 is as interesting as a z-score of 3.
        interest = np.maximum(30 * cosines, mean_squares(A.adjoint_each(residual)) / self.noise)
        interest[support] = np.inf
        order, size = np.argsort(-interest, kind="stable"), min(_BLOCK_COLUMNS, _room(A) // count)
        for block in range(count):
            columns = np.sort(order[owner[order] == block][:size])
            part = A.columns(columns)
            gram = part.gram(every[: len(columns)]) if A.is_stored_densely else A.gram(columns)
            yield columns, part, np.ascontiguousarray(gram)
