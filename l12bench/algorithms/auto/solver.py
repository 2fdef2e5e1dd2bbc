"""Auto: the cheapest way to an answer that the data bear out."""

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from l12bench.algorithms.auto.check import checked
from l12bench.algorithms.auto.measurements import Options
from l12bench.algorithms.auto.noise_models import under_the_best_model
from l12bench.algorithms.auto.observed import Observed, sides_differ
from l12bench.algorithms.auto.sampler import compiled_sweep
from l12bench.algorithms.auto.sides import each_side
from l12bench.algorithms.auto.strategy import Start
from l12bench.algorithms.base import Iterative
from l12bench.common.checks import InputError, require_choice, require_flag, require_integer
from l12bench.iteration import Iterate, Problem, Run, is_trivial
from l12bench.linalg import is_complex, single_thread
from l12bench.model.likelihoods import LIKELIHOODS
from l12bench.model.patterns import compiled_chain
from l12bench.operators import DenseSensing
from l12bench.operators.banded import compiled_inverse_diagonal
from l12bench.operators.layout import layout_of
from l12bench.operators.storage import suitably_stored
from l12bench.operators.told import Told, told_of
from l12bench.operators.unit_columns import can_quantise, standardised

_OWN_ROWS = "joint=True and intervals, a likelihood, clipping=True or weights of b's shape"


@dataclass(frozen=True)
class Auto(Options, Iterative):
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
    clipping : bool or None
        Whether the least or the largest value of b, where it repeats, only bounds the true one.
    correlated : bool or None
        Whether the noise is correlated from row to row.
    runs : bool or None
        Whether nonzeros come in runs of neighbours. For these three too, None finds out.
    likelihood : {'poisson', 'logistic'} or None
        b holds counts with the mean Ax, or two labels of which the larger has the log odds Ax.
    include : list of int or None
        Columns that are always in the model. An intercept is then fitted too, unless it is False.

    Notes
    -----
    Methods only propose, and one score compares what they return::

        put the problem in a standard form: unit columns, and rows with even, white noise
        fit ← stepwise regression on the Bayesian evidence
        if the columns are unrelated, x ← AMP's, and if that is conclusive, go to the check
        until a fit is accepted, or two methods agree:
            propose x by VAMP, the Lasso or EP, and start a search and a Gibbs sampler from it
        x ← the accepted fit, or the proposals averaged by generalised cross-validation
        if b looks clipped or the residual correlated, solve again under that likelihood
        check x, and warn if it cannot be trusted

    Given a layout, it takes the route for images instead. λ plays no part.

    References
    ----------
    This benchmark's own method: see docs/auto.md.
    """

    tuning = None
    uses_layout = True
    uses_told = Told._fields
    borrows = True
    always_runs = True
    takes_all_sides = True

    def check(self, A: Any) -> None:
        for name in ("intercept", "outliers", "clipping", "correlated", "runs"):
            require_choice(name, getattr(self, name), (None, True, False))
        require_choice("likelihood", self.likelihood, (None, *LIKELIHOODS))
        require_flag("positive", self.positive)
        require_flag("joint", self.joint)
        for column in self.included:
            require_integer("each column in include, counted from 0,", column, minimum=0)
        if max(self.included, default=0) >= A.shape[1] or len({*self.included}) >= min(A.shape):
            raise InputError(
                f"include must hold columns from 0 to {A.shape[1] - 1}, and fewer than "
                f"{min(A.shape)} of them, so that something is left to choose"
            )
        _require_compatible(self, told_of(A), is_complex(A))
        if layout_of(A) is not None and self.forced:
            raise InputError(f"{' and '.join(self.forced)} cannot be forced on for a picture")
        if layout_of(A) is not None and (names := told_of(A)._replace(noise=None).names):
            raise InputError(f"{' and '.join(names)} cannot be given for a picture")

    def warm_up(self, A: Any) -> None:
        if layout_of(A) is not None:
            _module("image").warm_up()
        elif can_quantise(A):
            _module("quantised_search").warm_up(A)

    def warm_up_fully(self, A: Any) -> None:
        self.warm_up(A)
        if layout_of(A) is None:
            of_complex = is_complex(A) and not told_of(A).real
            compiled_sweep(of_complex)
            compiled_inverse_diagonal(of_complex)
            compiled_chain()

    def result(self, problem: Problem, max_iter: int) -> dict[str, Any]:
        run = Run(self.iterate, problem, self.always_runs)
        # But for a picture, it minds the time itself, so as to end with a checked answer.
        run.finish(max_iter, in_time=problem.A.layout is not None)
        return run.result()

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, lmbd, _ = problem
        if b.ndim > 1 and not self.joint:
            return each_side(problem, self, self._iterate_on_one_support)
        if A.layout is not None:
            recover_picture = _module("image").recover_picture
            return iter(()) if is_trivial(b, lmbd) else recover_picture(problem, self)
        return self._iterate_on_one_support(problem, Start())

    def _iterate_on_one_support(self, problem: Problem, start: Start) -> Iterator[Iterate]:
        A, b, told = suitably_stored(problem.A), problem.b, problem.told
        is_plain = not (self.intercept or self.included or told.names or start.passed)
        is_coded = isinstance(A, DenseSensing) and can_quantise(A.matrix) and b.ndim == 1
        if is_plain and is_coded and problem.lmbd and standardised(A)[0].is_quantised:
            unit, norms = standardised(A)
            x, start = _module("quantised_search").search(unit, b)
            if start.support.size:
                yield Iterate(x / norms, at_target=False)
        steps, answer = under_the_best_model(Observed.of(problem, told, self), start), None
        while not (answer and answer.final):
            gains = A.gains_from_threads and (answer or not start.searches_first)
            with nullcontext() if gains else single_thread():
                try:
                    answer = checked(next(steps), final=False)
                except StopIteration as last:
                    answer = checked(last.value, final=True)
            yield answer


def _require_compatible(options: Options, told: Told, has_complex_data: bool) -> None:
    """Refuse, by name, what cannot hold together."""
    law, negative = f'likelihood="{options.likelihood}"', "bounds whose high end is under 0"
    flags = "outliers=True", "clipping=True", "correlated=True", "positive=True", "runs=True"
    said = {*told.names, *(flag for flag in flags if getattr(options, flag.split("=")[0]))}
    others: dict[str, Any] = {law: options.likelihood, "include": options.included}
    others["complex data"] = has_complex_data
    others[negative] = bool(told.bounds and (told.bounds[1] < 0).any())
    others[_OWN_ROWS] = options.joint and sides_differ(options, told)
    said.update(filter(others.get, others))
    of_noise = "weights", "intervals", "noise", *flags[:3], "complex data"
    for one, rivals, reason in (
        (law, of_noise, "it is the whole law of the noise, and needs a real A and b"),
        ("include", ("positive=True", "bounds"), "its columns are free"),
        ("positive=True", (negative,), "no x would meet both"),
        ("clipping=True", ("intervals",), "mark those rows in them"),
        ("correlated=True", ("intervals", "clipping=True"), "a filter needs each row's value"),
        ("runs=True", ("groups", _OWN_ROWS), "Auto takes one pattern of the support at a time"),
    ):
        if one in said and (rival := next(filter(said.__contains__, rivals), None)):
            raise InputError(f"{one} cannot be combined with {rival}: {reason}")
    if has_complex_data and not told.real and (real := said & {"positive=True", "clipping=True"}):
        raise InputError(f"{min(real)} needs real data or real=True, and A or b is complex")


def _module(name: str) -> Any:
    """One that needs numba, which a small and clear problem is solved without."""
    return import_module(f"l12bench.algorithms.auto.{name}")
