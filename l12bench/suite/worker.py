"""The process that makes a job's runs, with benchopt's plugins and its runner.

`benchopt run` draws a problem again for every solver. Here each is drawn once, and all solvers
meet it one after another, so that a drift in the machine's speed falls on all alike.
"""

import inspect
import math
import os
import pickle
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import click
import joblib
import numpy as np
import pandas as pd
from benchopt.benchmark import Benchmark, _list_parametrized_classes
from benchopt.runner import run_one_to_cvg
from benchopt.utils.run_context import RunContext

from l12bench.common.checks import InputError
from l12bench.common.heartbeat import heartbeat
from l12bench.suite.draws import fingerprint
from l12bench.suite.job import DONE, LATE, RUN, TOTAL, Order, Outcome
from l12bench.suite.journal import Journal

_MOST_POINTS = 100  # of a curve, as in `benchopt run`
_UNDECLARED = (
    "it does not say that it minimises F_tar. If it does, set minimises_f_tar = True in its "
    "class, or name the track with --track"
)


class Record(NamedTuple):
    rows: list[dict[str, Any]]
    skip: str | None
    fingerprint: float
    started: str

    @property
    def is_late(self) -> bool:
        return bool(self.rows and self.rows[-1].get("objective_timed_out"))


class Worker:
    def __init__(self, order: Order, folder: Path) -> None:
        self.order, self.job, settings = order, order.job, order.job.settings()
        self.benchmark = bench = Benchmark(self.job.benchmark, seed=settings["seed"], no_cache=True)
        self.context = RunContext(run_output_base=folder / "runs")
        self.repetitions = settings["n-repetitions"]
        self.datasets = _instances(bench.check_dataset_patterns(settings["dataset"]))
        selectors = list(self.job.solvers or settings["solver"])
        self.solvers = _instances(bench.check_solver_patterns(selectors))
        objectives = _instances(bench.check_objective_filters(settings["objective"]))
        self.objectives = [o for o in objectives if not (self.job.untuned and o.setting)]
        self.undeclared = []
        if objectives[0].goal == "minimise" and not self.job.any_solver:
            self.undeclared = [s for s in self.solvers if not hasattr(s, "minimises_f_tar")]
            self.solvers = [s for s in self.solvers if s not in self.undeclared]
        # The objective's docstring holds the digest of all shared code.
        code = [objectives[0].__doc__, *(p._file_hash for p in (objectives[0], *self.datasets))]
        context = joblib.hash([code, settings["seed"], self.job.slowness])
        self.journals = [Journal(_journal_name(solver, context)) for solver in self.solvers]
        self.unavailable: dict[str, str] = {}

    def draws(self) -> Iterator[tuple[Any, int]]:
        for dataset in self.datasets:
            for repetition in range(self.repetitions):
                if self.job.draws is None or (str(dataset), repetition) in self.job.draws:
                    yield dataset, repetition

    def _record(self, journal: Journal, key: tuple[str, int, str]) -> Record | None:
        found = journal.records.get(key)
        record = Record(*found) if found else None
        return (
            record if record and (self.job.resume or record.started == self.order.started) else None
        )

    def run(self) -> None:
        shared, supervisor = heartbeat.shared, os.getppid()
        heartbeat.slowness = self.job.slowness
        records = (Record(*r) for journal in self.journals for r in journal.records.values())
        shared[LATE] = sum(r.is_late for r in records if r.started == self.order.started)
        per_draw = len(self.objectives) * len(self.solvers)
        shared[TOTAL] = per_draw * len(list(self.draws()))
        for number, (dataset, repetition) in enumerate(self.draws()):
            for place, pending in self._pending(dataset, repetition):
                if os.getppid() != supervisor:
                    sys.exit("the supervisor has gone")
                shared[DONE] = place = number * per_draw + place
                self._run(place, dataset, repetition, *pending)
            dataset._data = None  # large problems do not fit in memory together
            shared[DONE] = (number + 1) * per_draw

    def _pending(self, dataset: Any, repetition: int) -> Iterator[tuple[int, tuple[Any, ...]]]:
        """The unfinished runs of a draw, with their places. It is drawn only if there are any."""
        mark = None
        for row, template in enumerate(self.objectives):
            key, objective = (str(dataset), repetition, str(template)), None
            for place, (solver, journal) in enumerate(
                zip(self.solvers, self.journals, strict=True), row * len(self.solvers)
            ):
                is_wanted = not self.job.runs or (str(solver), *key[:2]) in self.job.runs
                if self._record(journal, key) or not is_wanted:
                    continue
                if objective is None:
                    objective = template.get_instance(**template._parameters)
                    self._attach(objective, dataset, solver, repetition)
                    skip, reason = objective._set_dataset(dataset)
                    if skip:
                        self.unavailable[str(dataset)] = reason
                        return
                    mark = fingerprint(*objective.metrics.data[:3]) if mark is None else mark
                yield place, (objective, solver, journal, mark)

    def _attach(self, objective: Any, dataset: Any, solver: Any, repetition: int) -> RunContext:
        seed = self.benchmark.seed
        return self.context.set_run_context(objective, dataset, solver, repetition, seed)

    def _run(
        self,
        place: int,
        dataset: Any,
        repetition: int,
        objective: Any,
        solver: Any,
        journal: Journal,
        mark: float,
    ) -> None:
        order = self.order if place == self.order.lost_run else Order(self.job, "")
        heartbeat.lost_step, heartbeat.failure = order.lost_step, order.failure
        solver._inherit_stopping_criterion(objective)
        meta = _meta(objective, dataset, solver) | {"idx_rep": repetition, "fingerprint": mark}
        meta["base_seed"] = self.benchmark.seed
        if objective.time_limit and self.job.slowness != 1:
            meta["p_obj_time_limit"] = self.job.slowness * objective.time_limit
        context = self._attach(objective, dataset, solver, repetition)
        heartbeat.shared[RUN] = place
        plugins = self.benchmark, dataset, objective, solver
        rows, _, _, reason = run_one_to_cvg(
            *plugins, repetition, meta, None, _MOST_POINTS, run_context=context
        )
        # A track's file keeps no row for x = 0, where every run starts.
        rows = rows[-1:] if objective.record == "final" else rows
        key = str(dataset), repetition, str(objective)
        journal.add(key, tuple(record := Record(rows, reason or None, mark, self.order.started)))
        heartbeat.shared[LATE] += record.is_late
        heartbeat.shared[RUN] = math.nan

    def outcome(self) -> Outcome:
        rows: list[dict[str, Any]] = []
        fingerprints, skips = {}, {str(solver): dict[str, None]() for solver in self.solvers}
        for dataset, repetition in self.draws():
            keys = [(str(dataset), repetition, str(objective)) for objective in self.objectives]
            for solver, journal in zip(self.solvers, self.journals, strict=True):
                for record in filter(None, (self._record(journal, key) for key in keys)):
                    rows += record.rows
                    fingerprints[str(dataset), repetition] = record.fingerprint
                    skips[str(solver)] |= {record.skip: None} if record.skip else {}
        frame = pd.DataFrame(rows).assign(run_date=self.order.started, part=self.job.config.stem)
        reasons = {name: list(found) for name, found in skips.items()}
        reasons |= {str(solver): [_UNDECLARED] for solver in self.undeclared}
        return Outcome(frame, fingerprints, self.unavailable, reasons)


def _instances(classes: list[Any]) -> list[Any]:
    for plugin, _ in classes:
        try:
            plugin.is_installed(raise_on_not_installed=True)
        except Exception as error:
            raise InputError(f"{plugin.name} cannot be loaded: {error}") from None
    found: dict[str, Any] = {}
    for each, _ in _list_parametrized_classes(*classes):
        if found.setdefault(str(each), each)._module_filename != each._module_filename:
            raise InputError(f"two files give the name {each}: rename one")
    return list(found.values())


def _journal_name(solver: Any, context: str) -> str:
    """It changes with all that benchopt's own cache key holds of a solver."""
    return str(joblib.hash([solver, str(solver), solver.__doc__, context]))


def _meta(objective: Any, dataset: Any, solver: Any) -> dict[str, Any]:
    """The columns by which benchopt describes a run."""
    meta = {
        "objective_name": str(objective),
        "obj_description": objective.__doc__,
        "solver_name": str(solver),
        "solver_description": inspect.cleandoc(solver.__doc__ or ""),
        "dataset_name": str(dataset),
        "sampling_strategy": solver._solver_strategy.replace("callback", "iteration").capitalize(),
        "file_objective": objective._module_filename.name,
        "file_solver": f"solvers/{solver._module_filename.name}",
        "file_dataset": f"datasets/{dataset._module_filename.name}",
    }
    for kind, plugin in (("obj", objective), ("solver", solver), ("dataset", dataset)):
        meta |= {f"p_{kind}_{key}": value for key, value in plugin._parameters.items()}
    return meta


def work(folder: Path) -> None:
    """Carry out the order in a supervisor's folder, and leave the outcome or the error there."""
    heartbeat.shared = memoryview(np.memmap(folder / "status", float, "r+"))  # type: ignore[arg-type]
    answer: Outcome | InputError
    try:
        worker = Worker(pickle.loads((folder / "order").read_bytes()), folder)
        worker.run()
        answer = worker.outcome()
    except (InputError, click.ClickException) as error:
        answer = InputError(str(error))
    (folder / "outcome").write_bytes(pickle.dumps(answer))
