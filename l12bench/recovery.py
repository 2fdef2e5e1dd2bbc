"""`recover`: run one solver on one problem, to its end."""

import dataclasses
import warnings
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

import numpy as np

from l12bench.algorithms.auto.findings import Findings, FindingsBySide
from l12bench.algorithms.base import Iterative
from l12bench.common import clock
from l12bench.common.checks import InputError, require_flag, require_integer, require_number
from l12bench.common.progress import progress_of, start_clock
from l12bench.inputs.bases import in_basis
from l12bench.inputs.data import check_data, check_signal
from l12bench.inputs.row_order import warn_of_row_order
from l12bench.iteration import Problem, column_problems, side_by_side, takes_all_sides
from l12bench.linalg import Array, as_columns, norm, single_thread
from l12bench.model.likelihoods import expected_b
from l12bench.model.selection import credible_sets, discoveries, of_any_side
from l12bench.operators import Sensing, as_sensing
from l12bench.operators.layout import layout_of
from l12bench.operators.told import Told
from l12bench.penalty import PENALTIES, STANDARD, Penalty, penalty_named
from l12bench.penalty.choice import penalty_for
from l12bench.penalty.own import for_any_folder
from l12bench.result import ConvergenceWarning, Recovery, ReliabilityWarning
from l12bench.running.catalog import SOLVERS, built_in_name
from l12bench.running.functions.base import PlainFunction
from l12bench.running.functions.in_python import PythonCallable
from l12bench.running.functions.loaded import changed_parameters, function_in
from l12bench.running.functions.signature import holds_class, read_signature
from l12bench.running.plugins import (
    load_solver,
    penalties_taken_by,
    require_parameters,
    run_argument,
    run_plugin,
    solver_path,
    split_selector,
    told_used_by,
)
from l12bench.running.told_truth import refuse_to_tell

__all__ = ["DEFAULT_SOLVER", "ConvergenceWarning", "Recovery", "recover", "run_argument"]

DEFAULT_SOLVER = "Auto"
DEFAULT_REG = 1e-3
_MOST_WARNED = 8  # a thousand right-hand sides may each have a doubt
# A call that names one of these, and no solver, means what it meant in the first release.
_PENALISED_SOLVER = "ITP-Adaptive"
_PENALISED_SETTINGS = {"reg", "lmbd", "debias", "admit", "prune", "growth", "patience"}
_MODEL = {"penalty", "theta"}


def default_solver(**settings: Any) -> str:
    """The solver that `recover` takes when it is given these keywords, and no solver."""
    given = {name for name, value in settings.items() if value is not None}
    if given & _MODEL:
        model = penalty_named(settings.get("penalty"), settings.get("theta"))
        return _PENALISED_SOLVER if model.has_split else "ITP-C"
    return _PENALISED_SOLVER if given & _PENALISED_SETTINGS else DEFAULT_SOLVER


def recover(
    A: Any,
    b: Any,
    *,
    solver: str | Path | Callable[..., Any] | None = None,
    reg: float | None = None,
    lmbd: float | None = None,
    penalty: Any = None,
    theta: float | None = None,
    max_iter: int = 800,
    tol: float = 1e-5,
    basis: Any = None,
    joint: bool = False,
    progress: bool | None = False,
    time_limit: float | None = None,
    weights: Any = None,
    intervals: Any = None,
    groups: Any = None,
    real: bool | None = None,
    bounds: Any = None,
    noise: float | None = None,
    **parameters: Any,
) -> Recovery:
    """Recover a sparse x from b ≈ Ax.

    Parameters
    ----------
    A : array, sparse matrix or linear operator
        m × n, real or complex. An operator, SciPy's or PyLops's, needs an adjoint.
    b : array
        m measurements, or m × k for k right-hand sides.
    solver : str, Path or callable, optional
        A solver's name; a file with a plugin, or with a plain function in Python, MATLAB or R; or
        a function of A, b and λ. The default is Auto, which needs no tuning, or ITP-Adaptive if
        `reg`, `lmbd`, `penalty` or one of its parameters is given. With a penalty that it cannot
        take, the default is ITP-C.
    reg : float, optional
        The penalty's weight over ‖Aᴴb‖∞; 1e-3 by default.
    lmbd : float, optional
        The weight itself. It wins over `reg`.
    penalty : str, Path or object, optional
        In place of ℓ1-2: 'l1', 'log', 'mcp', 'scad', 'capped-l1', 'tl1', 'lq', 'truncated-l1-l2'
        or 'l1-over-l2'; a .py file with a class `Penalty`; or an object with `value` and `prox`.
        A solver that cannot take it refuses it.
    theta : float, optional
        The penalty's parameter, if not its default.
    max_iter : int
        The most iterations.
    tol : float
        The relative step at which to stop.
    basis : str, array or linear operator, optional
        Ψ, if it is x that is sparse in the signal Ψx: 'dct', 'fourier', a wavelet's name, or
        a matrix. The problem solved is b ≈ AΨx.
    joint : bool
        Whether several right-hand sides share one support. It needs Auto.
    progress : bool or None
        In a terminal, any solve that passes three seconds shows a progress bar. True shows it
        after one second, and None never does.
    time_limit : float, optional
        Seconds, not counting the checks of the input or compilation. After them the solver
        returns its best answer so far, with `stopped_early` set. Another library's solver, or a
        file, cannot be stopped and refuses it, unless it has a parameter of this name.
    weights : array, optional
        Each row's inverse variance, up to one scale; 0 drops the row. Auto uses this and the
        next five. A solver that cannot use one of them refuses it.
    intervals : (low, high), optional
        The ends between which each measurement lies, as arrays of b's shape or as numbers. They
        may be infinite or equal, and take the place of b's values. If they hold signs alone, x
        is given unit length.
    groups : array, optional
        A label for each column of A. Each group of x is zero or not as a whole.
    real : bool, optional
        True if x is real although A or b is complex.
    bounds : (low, high), optional
        Numbers or arrays between which x is kept. It may sit on them.
    noise : float, optional
        The standard deviation of the noise, in a row of weight 1. It may be 0.
    **parameters
        The solver's own. Auto finds out whether b has an `intercept`, `outliers`, `clipping` or
        `correlated` noise, and whether the nonzeros of x come in `runs`; True or False force
        each on or off. `positive` keeps x ≥ 0. With `likelihood='poisson'`, b holds counts with the
        mean Ax. With 'logistic', it holds two labels, of which the larger has the log odds Ax.
        `include` lists the columns, from 0, that are always in the model.

    Returns
    -------
    Recovery
        x, and what was learned about it.

    Raises
    ------
    InputError
        A ValueError that names what is wrong with the input.

    Warns
    -----
    ReliabilityWarning
        If Auto finds that its answer cannot be trusted, or if A and b are pandas objects whose
        indices hold the same labels in different orders.
    ConvergenceWarning
        If the solver stops before it has converged.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> A = rng.standard_normal((40, 100))
    >>> result = recover(A, 3 * A[:, 7] - 2 * A[:, 42])
    >>> result.selected.tolist(), result.x[result.selected].round(6).tolist()
    ([7, 42], [3.0, -2.0])
    """
    require_integer("max_iter", max_iter)
    require_number("tol", tol, low_allowed=True)
    require_flag("joint", joint)
    parameters |= {k: v for k, v in (("penalty", penalty), ("theta", theta)) if v is not None}
    solver = default_solver(reg=reg, lmbd=lmbd, **parameters) if solver is None else solver
    name, options = ("function", {}) if callable(solver) else split_selector(solver)
    parameters = options | parameters | ({"joint": True} if joint else {})
    warn_of_row_order(A=A, b=b)
    A, synthesise = in_basis(A, basis)
    known = built_in_name(name)
    kind = SOLVERS[known].load() if known else None
    borrow = kind is not None and kind.borrows and layout_of(A) is None
    if time_limit is not None and kind is not None:
        require_number("time_limit", time_limit)
    said = Told(weights, intervals, groups, real, bounds, noise)
    usable = (
        kind.uses_told
        if kind
        else told_used_by(name)
        if said.names and not callable(solver)
        else ()
    )
    told = {key: getattr(said, key) for key in said.names if key in usable}
    # The rest reach a parameter of the same name, or are refused.
    parameters |= {key: getattr(said, key) for key in said.names if key not in usable}
    told |= {key: parameters.pop(key) for key in usable if key in parameters}  # from NAME[…]
    data = check_data(A, b, layout=layout_of(A), borrow=borrow, told=told)
    weight = data.lmbd(DEFAULT_REG if reg is None else reg, lmbd)

    sensing = as_sensing(data.A)
    together = parameters.get("joint") or takes_all_sides(kind, data.A)
    problems = column_problems(sensing, data.b, weight, tol, together)
    if time_limit is not None and not (kind and issubclass(kind, Iterative)):
        parameters["time_limit"], time_limit = time_limit, None  # its own, or else refused
    run = _run_built_in if known else _run_file
    with progress_of(known or name, progress, time_limit) as watch:
        if callable(solver):
            name, results, seconds = _run_callable(solver, parameters, problems)
        else:
            name, results, seconds = run(known or name, parameters, problems, max_iter)
    result = _assemble(name, results, seconds, sensing, data.b, weight)
    result.signal = synthesise(result.x)
    if kind and _MODEL & parameters.keys():
        asked = {key: parameters.get(key) for key in _MODEL}
        model = penalty_for(name, kind.takes_penalties, STANDARD, **asked)
        result.penalty, result.theta = model.name, model.theta
    if watch.was_cut_short:
        result = result._replace(converged=False)
        result.stopped_early = True
    _warn(result, name, max_iter, time_limit)
    return result


def _warn(result: Recovery, name: str, max_iter: int, time_limit: float | None) -> None:
    if doubts := result.doubts:
        rest = [f"and {len(doubts) - _MOST_WARNED} more, in the result's doubts"]
        lines = [*doubts[:_MOST_WARNED], *rest * (len(doubts) > _MOST_WARNED)]
        warnings.warn("\n".join(lines), ReliabilityWarning, stacklevel=3)
    message = f"{name} stopped before converging, after {result.n_iter} of {max_iter} iterations"
    if result.stopped_early:
        message = (
            f"{name} stopped early, to keep to its time limit of {time_limit:g} s. x is its best "
            "answer so far, and may be off by far more than estimated."
        )
        result.doubts = (message, *doubts)
    if result.converged is not None and not result.converged:
        warnings.warn(message, ConvergenceWarning, stacklevel=3)


_Ran = tuple[str, list[dict[str, Any]], float]  # the solver's name, its results, its seconds


def _apart_from_model(
    parameters: dict[str, Any], known: Collection[str]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """A solver's parameters, and then `penalty` and `theta` if it has none of these names."""
    asked = {key: parameters[key] for key in _MODEL - set(known) if key in parameters}
    return {key: value for key, value in parameters.items() if key not in asked}, asked


def _run_built_in(
    name: str, parameters: dict[str, Any], problems: list[Problem], max_iter: int
) -> _Ran:
    kind = SOLVERS[name].load()
    known = [field.name for field in dataclasses.fields(kind)]
    if "joint" in parameters and "joint" not in known:
        raise InputError(f"joint=True needs the solver Auto: {name} solves each column alone")
    parameters, asked = _apart_from_model(parameters, known)
    require_parameters(name, parameters, known)
    refuse_to_tell(name, parameters)
    algorithm = kind(**parameters)
    if asked and not algorithm.minimises(
        penalty_for(name, kind.takes_penalties, STANDARD, **asked)
    ):
        raise InputError(f"{name} minimises no such model: leave out penalty and theta")
    algorithm.check(problems[0].A.matrix)
    algorithm.warm_up(problems[0].A.matrix)
    start_clock()
    start = clock.now()
    results = [algorithm.result(problem, max_iter) for problem in problems]
    return name, results, clock.now() - start


def _run_file(
    name: str, parameters: dict[str, Any], problems: list[Problem], max_iter: int
) -> _Ran:
    path = solver_path(name)
    if not holds_class(path):  # without benchopt, which is slow to import
        function = function_in(path)
        defaults = read_signature(path).defaults
        require_parameters(function.name, parameters, list(defaults))
        refuse_to_tell(function.name, defaults | parameters)
        parameters = _for_function(parameters, defaults)
        return _run_function(function, changed_parameters(path, parameters), problems)
    own = load_solver(name, {}).parameters if _MODEL & parameters.keys() else ()
    parameters, asked = _apart_from_model(parameters, own)
    plugin = load_solver(name, parameters)
    refuse_to_tell(plugin.name, plugin._parameters)
    model: Penalty = STANDARD
    if asked:
        model = penalty_for(plugin.name, penalties_taken_by(plugin), STANDARD, **asked)
        model.check(problems[0].A.matrix)
    more = {"max_iter": max_iter} | ({} if model.is_standard else {"penalty": model})
    runs = [
        run_plugin(plugin, A=p.A.matrix, b=p.b, lmbd=p.lmbd, tol=p.tol, **more) for p in problems
    ]
    return plugin.name, [result for result, _ in runs], sum(seconds for _, seconds in runs)


def _run_callable(
    solver: Callable[..., Any], parameters: dict[str, Any], problems: list[Problem]
) -> _Ran:
    function = PythonCallable(solver)
    require_parameters(function.name, parameters, function.parameter_names(parameters))
    refuse_to_tell(function.name, function.defaults() | parameters)
    return _run_function(function, _for_function(parameters, function.defaults()), problems)


def _for_function(parameters: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    """As in a benchmark, a function gets a file's whole path, and θ if it has no default."""
    name = parameters.get("penalty")
    if isinstance(name, str) and name in PENALTIES and defaults.get("theta", 0) is None:
        return parameters | {"theta": penalty_named(name, parameters.get("theta")).theta}
    return parameters | ({} if name is None else {"penalty": for_any_folder(name)})


def _run_function(
    function: PlainFunction, parameters: dict[str, Any], problems: list[Problem]
) -> _Ran:
    if problems[0].b.ndim > 1:
        raise InputError(f"joint=True needs Auto: {function.name} solves each column alone")
    b = np.stack([problem.b for problem in problems], axis=1)
    weights = [problem.lmbd for problem in problems]
    answer = function.solve(problems[0].A.matrix, b, weights, parameters)
    said = {key: answer.counts[key] for key in ("n_iter", "converged") if key in answer.counts}
    return function.name, [{"x": column, **said} for column in answer.x.T], answer.seconds


def _assemble(
    name: str, results: list[dict[str, Any]], seconds: float, A: Sensing, b: Array, lmbd: Any
) -> Recovery:
    found: list[Findings | None] = [result.get("findings") for result in results]
    merged = results[0]
    if len(results) > 1:
        merged = side_by_side([r | {"x": check_signal(r["x"], A)} for r in results])
    x = check_signal(merged["x"], A, b.shape[1:])
    learned: dict[str, Any] = {"method": name, "outliers": np.empty(0, np.intp)} | _merged_findings(
        found, x
    )
    with single_thread(), np.errstate(all="ignore"):
        fitted = expected_b(
            A.dot_each(x) + learned.get("intercept", 0), b, learned.get("likelihood")
        )
        misfit = _misfit(fitted, b, A.told, learned)
    x = x.real.copy() if A.told.real else x
    converged = merged.get("converged") if np.isfinite(x).all() else False
    support = np.flatnonzero(as_columns(x).any(axis=1))
    result = Recovery(x, support, norm(misfit), lmbd, seconds, merged.get("n_iter"), converged)
    shared = learned.pop("shared_sets", ())
    vars(result).update(learned)
    if result.probability is not None:
        chances = of_any_side(result.probability)
        is_selected = chances == 1  # as an included column is, whatever its group
        is_selected[discoveries(chances, groups=A.told.groups)] = True
        result.selected = np.flatnonzero(is_selected)
        result.credible_sets = credible_sets(result.probability, shared, np.ndim(result.noise) > 0)
    return result


def _misfit(fitted: Array, b: Array, told: Told, learned: dict[str, Any]) -> Array:
    """How far each row is from what is known of it. Rows that were not used count as met."""
    misfit = fitted - (b if told.intervals is None else np.clip(fitted, *told.intervals))
    # A row that one right-hand side has set aside still counts in the others.
    own = learned.pop("rows_by_side", None) or {
        ...: (learned["outliers"], learned.get("clipped", ()))
    }
    for side, (outliers, rows) in own.items():
        values, miss = b[:, side], misfit[:, side]
        if len(rows):
            is_above = (values[rows] == values.max(axis=0)) & (miss[rows].real > 0)
            miss[rows] *= ~(
                is_above | ((values[rows] == values.min(axis=0)) & (miss[rows].real < 0))
            )
        miss[outliers] = 0
    if told.weights is not None:
        misfit[told.weights == 0] = 0
    return misfit


def _merged_findings(found: list[Findings | None], x: Array) -> dict[str, Any]:
    if len(found) == 1 or not any(found):
        return found[0]._asdict() if found[0] else {}
    table = FindingsBySide(len(x), len(found), x.dtype)
    for side, findings in enumerate(found):
        if findings:  # only a right-hand side with nothing to explain has none
            table.enter(side, findings)
    known = next(filter(None, found))._asdict()  # a rival may know no more than the intercept
    return {name: value for name, value in table.merged()._asdict().items() if name in known}
