"""Several result files as experiments, within each of which solvers can be compared."""

from typing import NamedTuple

import pandas as pd

from l12bench.report import paper
from l12bench.report.results import Results, without


class Experiment(NamedTuple):
    name: str
    results: Results


def repeats_the_paper(results: Results) -> bool:
    runs = results.runs
    return bool((paper.classify(runs)["experiment"].ne("") & runs["setting"].eq(0)).mean() > 0.5)


def experiments(frame: pd.DataFrame) -> list[Experiment]:
    """One for each file, the broadest first.

    A file joins another if it only adds solvers, draws or settings to that one's problems, or
    problems to its solvers. Otherwise solvers would lose for problems that nobody gave them.
    """
    sources = frame["source"] if "source" in frame else pd.Series("results", frame.index)
    scopes = {name: _Scope.of(part) for name, part in frame.groupby(sources)}
    groups: dict[str, list[str]] = {}
    for name in sorted(scopes, key=lambda name: (*scopes[name].breadth(), name)):
        host = next((other for other in groups if scopes[name].extends(scopes[other])), name)
        groups.setdefault(host, []).append(name)
    return [
        Experiment(" + ".join(names), Results(frame[sources.isin(names)]))
        for names in groups.values()
    ]


class _Scope(NamedTuple):
    objectives: set[str]
    datasets: set[str]
    solvers: set[str]

    @classmethod
    def of(cls, frame: pd.DataFrame) -> "_Scope":
        objectives = {without(name, "setting", "record") for name in set(frame["objective_name"])}
        return cls(objectives, set(frame["dataset_name"]), set(frame["solver_name"]))

    def breadth(self) -> tuple[int, int]:
        """Smaller is broader. A sweep of sizes is one kind of problem."""
        kinds = {without(name, "m", "n", "s", "size") for name in self.datasets}
        return -len(kinds) * len(self.solvers), -len(self.datasets)

    def extends(self, other: "_Scope") -> bool:
        alike = self.datasets <= other.datasets or self.solvers == other.solvers
        return alike and self.objectives <= other.objectives
