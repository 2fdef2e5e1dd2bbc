"""Auto: the cheapest route to an answer that the data bear out."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from l12bench.algorithms.auto.dictionary import Dictionary, Options
from l12bench.algorithms.auto.routes import answers
from l12bench.algorithms.base import Iterative
from l12bench.checks import InputError, require_choice, require_flag
from l12bench.iteration import Iterate, Problem
from l12bench.layout import layout_of
from l12bench.linalg import as_columns, is_complex
from l12bench.unit_columns import with_unit_columns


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

    def warm_up(self, A: Any) -> None:
        if layout_of(A) is not None:
            from l12bench.algorithms.auto import image

            image.warm_up()

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, _, _ = problem
        if A.layout is not None and b.ndim == 1 and not any(self._options):
            from l12bench.algorithms.auto.image import recover_picture

            yield from recover_picture(problem)
            return
        unit, norms = with_unit_columns(A)
        for answer in answers(Dictionary(unit, as_columns(b), self._options), norms):
            yield answer if b.ndim > 1 else _as_vector(answer)


def _as_vector(answer: Iterate) -> Iterate:
    found = answer.findings
    found = found._replace(uncertainty=found.uncertainty[:, 0], intercept=found.intercept.item())
    return answer._replace(x=answer.x[:, 0], findings=found)
