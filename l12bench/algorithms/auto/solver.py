"""Auto: the cheapest route to an answer that the data bear out."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from l12bench.algorithms.auto.dictionary import Dictionary, Options
from l12bench.algorithms.auto.routes import answers
from l12bench.algorithms.base import Iterative
from l12bench.common.checks import InputError, require_choice, require_flag
from l12bench.iteration import Iterate, Problem
from l12bench.linalg import Array, as_columns, is_complex, single_thread
from l12bench.operators import DenseSensing, Sensing
from l12bench.operators.layout import layout_of
from l12bench.operators.unit_columns import with_unit_columns

# On a smaller A, NumPy has searched long before the compiled loops have been loaded.
_COMPILED_ENTRIES = 2**17
_THREADED_WORK = 2**28  # m·n·min(m, n)


@dataclass(frozen=True)
class Auto(Iterative):
    """Recovery that learns the noise and the sparsity, and says how far it can be trusted.

    Parameters
    ----------
    intercept : bool or None
        Whether b has an offset. None finds out.
    outliers : bool or None
        Whether a few entries of b may be gross errors. None needs more evidence of them than
        True, and sets aside at most an eighth of the rows, where True may take a quarter.
    positive : bool
        Keep x ≥ 0.
    joint : bool
        Give several right-hand sides one support.

    Notes
    -----
    Each method proposes a support, and a climb on the Bayesian evidence refines it::

        for method in (greedy search, VAMP, EP, ADMM):
            keep the support with the most evidence
            stop if it proves itself
        x = least squares on it if it stands clear of the noise, else a posterior mean

    Given a layout, it takes the route for images instead. λ plays no part.

    References
    ----------
    This benchmark's own method: see docs/auto.md.
    """

    intercept: bool | None = None
    outliers: bool | None = None
    positive: bool = False
    joint: bool = False

    tuning = None
    uses_layout = True
    borrows = True

    @property
    def _options(self) -> Options:
        return Options(self.intercept, self.outliers, self.positive)

    def check(self, A: Any) -> None:
        require_choice("intercept", self.intercept, (None, True, False))
        require_choice("outliers", self.outliers, (None, True, False))
        require_flag("positive", self.positive)
        require_flag("joint", self.joint)
        if self.positive and is_complex(A):
            raise InputError("positive=True needs real data, and A or b is complex")
        if layout_of(A) is not None and any(self._options):
            raise InputError("intercept, outliers and positive cannot be forced on for a picture")

    def warm_up(self, A: Any) -> None:
        if layout_of(A) is not None:
            from l12bench.algorithms.auto import image

            image.warm_up()
        elif self._starts_fast(A):
            from l12bench.algorithms.auto import fast

            fast.warm_up(A)

    def _starts_fast(self, A: Any) -> bool:
        is_large = isinstance(A, np.ndarray) and A.size >= _COMPILED_ENTRIES
        return is_large and not (is_complex(A) or self.intercept or self.outliers)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, _, _ = problem
        if A.layout is not None and b.ndim == 1:
            from l12bench.algorithms.auto.image import recover_picture

            yield from recover_picture(problem)
            return
        start = None
        if isinstance(A, DenseSensing) and b.ndim == 1 and self._starts_fast(A.matrix):
            from l12bench.algorithms.auto.fast import fast_route

            start = yield from fast_route(A, b, self._options)
        steps = self._general_route(A, b, start)
        is_small = A.shape[0] * A.shape[1] * min(A.shape) <= _THREADED_WORK
        yield from _on_one_thread(steps) if is_small else steps

    def _general_route(self, A: Sensing, b: Array, start: Array | None) -> Iterator[Iterate]:
        unit, norms = with_unit_columns(A)
        for answer in answers(Dictionary(unit, as_columns(b), self._options), norms, start):
            yield answer if b.ndim > 1 else _as_vector(answer)


def _on_one_thread(steps: Iterator[Iterate]) -> Iterator[Iterate]:
    """Threads gain little on small factorisations, and on a busy machine cost a hundredfold."""
    while True:
        with single_thread():
            answer = next(steps, None)
        if answer is None:
            return
        yield answer


def _as_vector(answer: Iterate) -> Iterate:
    found = answer.findings
    found = found._replace(uncertainty=found.uncertainty[:, 0], intercept=found.intercept.item())
    return answer._replace(x=answer.x[:, 0], findings=found)
