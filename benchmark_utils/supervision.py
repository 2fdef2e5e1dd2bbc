"""The rules of one run, for any solver: its isolation, its time limit, and a row for its failure.

Each rule wraps methods of the solver's instance, and leaves its class alone.
"""

import functools
import traceback
from collections.abc import Callable
from typing import Any

from benchopt import config

from benchmark_utils.isolation import begin_run, wait_for_idle_threads
from benchmark_utils.limits import TimeLimit
from benchmark_utils.sampling import Row
from l12bench.common.heartbeat import heartbeat
from l12bench.operators.counting import Products
from l12bench.running.functions.loaded import FunctionPlugin

_LONGEST_REASON = 300
_METHODS = ("skip", "set_objective", "warm_up", "pre_run_hook", "run", "get_result")


def describe(error: BaseException) -> str:
    """An exception on one line."""
    text = " ".join(str(error).split())
    return f"{type(error).__name__}{': ' if text else ''}{text}"[:_LONGEST_REASON]


def records_failures(plugin: Any) -> bool:
    """False when the user wants the exception itself, as under `benchopt test` or `--pdb`."""
    context = getattr(plugin, "_run_context", None)
    in_sweep = getattr(context, "run_output_base", None) is not None
    raises = any(getattr(config, flag, False) for flag in ("DEBUG", "RAISE_ON_ERROR"))
    return in_sweep and not (raises or getattr(context, "pdb", False))


def supervise(solver: Any, objective: Any) -> None:
    """Put a solver's next run under the rules, from the innermost to the outermost."""
    _keep_every_run(getattr(solver, "stopping_criterion", None) or objective.stopping_criterion)
    for name in _METHODS:  # those of this instance's last run
        vars(solver).pop(name, None)
    begin_run()
    products = objective.lend_problem() if hasattr(objective, "lend_problem") else None
    # A plain function is given the entries of A, and so takes no product through the operator.
    _Measured(solver, None if isinstance(solver, FunctionPlugin) else products)
    if getattr(objective, "time_limit", None):
        TimeLimit(solver, heartbeat.slowness * objective.time_limit, objective.is_large())
    if records_failures(solver):
        _Watch(solver)


class _Measured:
    """Starts the clock on a quiet machine, and adds the count of products to the result."""

    def __init__(self, solver: Any, products: Products | None) -> None:
        self._products, self._is_quiet = products, False
        self._prepare, solver.pre_run_hook = solver.pre_run_hook, self.pre_run_hook
        self._get_result, solver.get_result = solver.get_result, self.get_result
        self._warm_up, solver.warm_up = solver.warm_up, self.warm_up

    def warm_up(self) -> None:
        self._is_quiet = True  # it may call `pre_run_hook`, through benchopt's `run_once`
        self._warm_up()
        self._is_quiet = False

    def pre_run_hook(self, argument: Any) -> None:
        self._prepare(argument)
        if not self._is_quiet:  # later points of the curve follow only this solver's own work
            wait_for_idle_threads()
            self._is_quiet = True
        if self._products is not None:
            self._products.count = 0

    def get_result(self) -> dict[str, Any]:
        result = self._get_result()
        if not (isinstance(result, dict) and "x" in result):
            raise TypeError("get_result must return a dict with the key 'x'")
        return result if self._products is None else result | {"n_products": self._products.count}


class _Watch:
    """Catches what one run of a solver raises, and reports it in place of the result."""

    def __init__(self, solver: Any) -> None:
        self.reason = heartbeat.failure
        for name in _METHODS:
            setattr(solver, name, functools.partial(self._call, name, getattr(solver, name)))

    def _call(self, name: str, method: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
        if self.reason is None:
            try:
                return method(*arguments, **keywords)
            except (Exception, SystemExit) as error:
                if _follows_interrupt(error):  # or Ctrl-C would be cached as a failure
                    raise KeyboardInterrupt from None
                self.reason = describe(error)
                print()
                traceback.print_exc()
        if name == "run" and callable(arguments[0]):
            arguments[0].log_value()  # under a callback, nobody else asks for the result
        return {"skip": (False, None), "get_result": {"x": None, "failure": self.reason}}.get(name)


def _follows_interrupt(error: BaseException | None) -> bool:
    """numba turns any exception that arrives while its code returns into a SystemError."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    return error is not None


def _keep_every_run(criterion: Any) -> None:
    """Let a solver's own stopping criterion also end, and keep, a run that is late or failed."""

    def get_runner_instance(*arguments: Any, **run: Any) -> Any:
        runner = type(criterion).get_runner_instance(criterion, *arguments, **run)
        runner.should_stop = functools.partial(_should_stop, runner.should_stop, runner.strategy)
        return runner

    criterion.get_runner_instance = get_runner_instance


def _should_stop(
    own: Callable[..., Any], strategy: str, stop_val: Any, curve: list[Row]
) -> tuple[bool, str, Any]:
    if curve and curve[-1].get("objective_timed_out"):
        if strategy != "callback" and len(curve) > 1:
            # The point before stands. It may have come from the cache, and left no x.
            curve[-1] = curve[-2] | {"objective_timed_out": 1.0, "stop_val": stop_val}
        if curve[-1].get("p_obj_record") == "final":
            del curve[1:-1]
        return True, "timeout", stop_val
    stop, status, following = own(stop_val, curve)
    latest = curve[-1] if curve else {}
    if status == "diverged" and "objective_dynamic_objective" in latest:
        latest.setdefault("objective_failure", "it diverged")
    if "objective_failure" not in latest:
        return stop, status, following
    print(f"\n{latest.get('solver_name')} failed: {latest['objective_failure']}")
    return True, "done", stop_val
