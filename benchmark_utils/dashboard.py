"""Exhibits in the form that benchopt's dashboard takes."""

import re
from abc import abstractmethod
from collections.abc import Mapping
from typing import Any

import pandas as pd
from benchopt import BasePlot

from benchmark_utils.naming import displayable
from l12bench.report.exhibits import Curve, Exhibit, Figure, Gallery, Table
from l12bench.report.results import Results

NOT_APPLICABLE = "not applicable"
_WORD_JOINER = "\u2060"


def content(exhibit: Exhibit | None) -> list[Any]:
    if isinstance(exhibit, Figure):
        return [_trace(curve) for curve in exhibit.curves]
    if isinstance(exhibit, Table):
        # The dashboard sorts by the first column, so that one holds our order.
        lines = exhibit.shown.itertuples(index=False)
        return [[rank, *map(_cell, line)] for rank, line in enumerate(lines, 1)]
    if isinstance(exhibit, Gallery):
        return [{"label": label, "image": grey / 255} for label, grey in exhibit.pictures]
    return []


def metadata(exhibit: Exhibit | None, needs: str) -> dict[str, Any]:
    if exhibit is None:
        title = f"This view needs {needs}"
        return {"title": title, "xlabel": "", "ylabel": "", "columns": [title], "ncols": 1}
    title = "\n".join(map(displayable, exhibit.title.splitlines()))
    if isinstance(exhibit, Figure):
        labels = {"xlabel": exhibit.xlabel, "ylabel": exhibit.ylabel}
        return {"title": title, "scale": exhibit.scale, **labels}
    if isinstance(exhibit, Table):
        return {"title": title, "columns": ["#", *map(displayable, exhibit.shown.columns)]}
    return {"title": title, "ncols": min(len(exhibit.pictures), 4)}


def _trace(curve: Curve) -> dict[str, Any]:
    trace: dict[str, Any] = {"label": displayable(curve.label), "x": curve.x, "y": curve.y}
    trace |= {"color": curve.style.colour, "marker": curve.style.marker}
    if curve.low and curve.high and None not in curve.low + curve.high:
        trace |= {"y_low": curve.low, "y_high": curve.high}
    return trace


def _cell(text: str) -> str:
    """The dashboard reads * and _ as markup, and would round 6e-16 to 0.0000."""
    if re.fullmatch(r"[\d.]+(e[-+]\d+)?", text):
        return text + _WORD_JOINER if "e" in text else text
    return re.sub(r"([*_])", r"\\\1", displayable(text))


class ExhibitPlot(BasePlot):
    """A plot with one menu, of the views that a result file allows."""

    needs: str  # completes "This view needs …", for a file that allows none

    def __init__(self, **parameters: Any) -> None:
        super().__init__(**parameters)
        self.options = {"view": lambda df: list(self._views_of(df)) or [NOT_APPLICABLE]}
        self._frame: pd.DataFrame | None = None

    @abstractmethod
    def views(self, results: Results) -> Mapping[str, Exhibit]: ...

    def _views_of(self, df: pd.DataFrame) -> dict[str, Exhibit]:
        if df is not self._frame:
            views = self.views(Results.of(df))
            self._views = {displayable(name): exhibit for name, exhibit in views.items()}
            self._frame = df
        return self._views

    def plot(self, df: pd.DataFrame, view: str) -> list[Any]:
        return content(self._views_of(df).get(view))

    def get_metadata(self, df: pd.DataFrame, view: str) -> dict[str, Any]:
        return metadata(self._views_of(df).get(view), self.needs)
