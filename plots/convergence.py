from typing import Any

import pandas as pd
from benchopt import BasePlot

from benchmark_utils.naming import displayable
from benchmark_utils.reporting import convergence
from benchmark_utils.reporting.dashboard import NOT_APPLICABLE, content, metadata
from benchmark_utils.reporting.exhibits import Figure
from benchmark_utils.reporting.results import Results


def _problems(df: pd.DataFrame) -> dict[str, str]:
    return {displayable(name): name for name in convergence.problems(Results.of(df))}


class Plot(BasePlot):
    """A metric against time or iteration. The error is RelErr, or F_tar without a truth."""

    name = "convergence"
    type = "scatter"
    options = {
        "problem": lambda df: list(_problems(df)) or [NOT_APPLICABLE],
        "metric": lambda df: convergence.metrics(Results.of(df)),
        "against": list(convergence.AXES),
    }

    def _figure(self, df: pd.DataFrame, problem: str, metric: str, against: str) -> Figure | None:
        name = _problems(df).get(problem)
        return convergence.figure(Results.of(df), name, metric, against) if name else None

    def plot(self, df: pd.DataFrame, problem: str, metric: str, against: str) -> list[Any]:
        return content(self._figure(df, problem, metric, against))

    def get_metadata(self, df: pd.DataFrame, **options: str) -> dict[str, Any]:
        needs = "curves (record=log or all): choose another view above"
        return metadata(self._figure(df, **options), needs)
