from functools import lru_cache
from typing import Any

import pandas as pd
from benchopt import BasePlot

from benchmark_utils.dashboard import NOT_APPLICABLE, content, metadata
from benchmark_utils.naming import displayable
from l12bench.report import convergence
from l12bench.report.exhibits import Figure
from l12bench.report.results import Results


def _problems(results: Results) -> dict[str, str]:
    return {displayable(name): name for name in convergence.problems(results)}


@lru_cache(maxsize=1)  # benchopt asks for each view's curves, then for its labels
def _figure(results: Results, problem: str, metric: str, against: str) -> Figure | None:
    name = _problems(results).get(problem)
    return convergence.figure(results, name, metric, against) if name else None


class Plot(BasePlot):
    """A metric against time or iteration. The error is RelErr, or F_tar without a truth."""

    name = "convergence"
    type = "scatter"
    options = {
        "problem": lambda df: list(_problems(Results.of(df))) or [NOT_APPLICABLE],
        "metric": lambda df: convergence.metrics(Results.of(df)),
        "against": list(convergence.AXES),
    }

    def plot(self, df: pd.DataFrame, problem: str, metric: str, against: str) -> list[Any]:
        return content(_figure(Results.of(df), problem, metric, against))

    def get_metadata(
        self, df: pd.DataFrame, problem: str, metric: str, against: str
    ) -> dict[str, Any]:
        needs = "curves (record=log or all): choose another view above"
        return metadata(_figure(Results.of(df), problem, metric, against), needs)
