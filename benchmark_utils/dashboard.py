"""Exhibits in the form that benchopt's dashboard takes."""

import functools
import re
from abc import abstractmethod
from collections.abc import Mapping
from typing import Any

import pandas as pd
from benchopt import BasePlot
from benchopt.benchmark import Benchmark

from benchmark_utils.naming import displayable
from l12bench.linalg import Array
from l12bench.report.exhibits.base import Curve, Exhibit, Figure, Gallery, Table
from l12bench.scoring.ranking import TIE_RULE
from l12bench.scoring.results import Results, base_name
from l12bench.scoring.titles import briefly

NOT_APPLICABLE = "not applicable"
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[-+]\d+)?")
_LONGEST_KEY = 110  # characters
_PICTURE_WIDTH = 220  # pixels
_ROOM_TO_SORT = 2 * "\u2003"  # or the sort button cuts a column's name short
_NO_COLUMN = 999  # the dashboard sorts by some column; one that is not there keeps our order


def content(exhibit: Exhibit | None) -> list[Any]:
    if isinstance(exhibit, Figure):
        return [_trace(curve) for curve in exhibit.leading_curves()]
    if isinstance(exhibit, Table):
        return [list(map(_cell, line)) for line in exhibit.shown.itertuples(index=False)]
    if isinstance(exhibit, Gallery):
        return [
            {"label": label, "image": _enlarged(grey) / 255} for label, grey in exhibit.pictures
        ]
    return []


def metadata(exhibit: Exhibit | None, needs: str) -> dict[str, Any]:
    if exhibit is None:
        title = f"This view needs {needs}"
        return {"title": title, "xlabel": "", "ylabel": "", "columns": [title], "ncols": 1}
    heading, _, caption = map(displayable, exhibit.title.partition("\n"))
    if isinstance(exhibit, Figure):
        # A plot's title does not wrap, so it has room for one sentence.
        title = f"{heading}\n<sub>{caption.partition('. ')[0]}</sub>\n{_key(exhibit)}"
        labels = {"xlabel": exhibit.xlabel, "ylabel": exhibit.ylabel}
        return {"title": title, "scale": exhibit.scale, **labels}
    if isinstance(exhibit, Table):
        columns = [displayable(name) + _ROOM_TO_SORT for name in exhibit.shown.columns]
        title = f"{heading}\n{caption.replace(TIE_RULE, '')}"
        return {"title": title, "columns": columns, "default_order_column": _NO_COLUMN}
    return {"title": f"{heading}. {caption}", "ncols": 4}


def _key(figure: Figure) -> str:
    """The colours of a few curves, for the title: the dashboard's legend is below the fold."""
    curves = figure.leading_curves()
    names = [displayable(briefly(curve.label).partition(":")[0]) for curve in curves]
    if len("".join(names)) > _LONGEST_KEY:  # as in the paper's runs, where all have parameters
        names = list(map(base_name, names))
    if len("".join(names)) > _LONGEST_KEY or len(set(names)) < len(names):
        return ""
    entries = (
        f"<span style='color:{curve.style.colour};font-size:13px'>■ {name}</span>"
        for curve, name in zip(curves, names, strict=True)
    )
    return "  ".join(entries)


def _enlarged(grey: Array) -> Array:
    """The dashboard shows a picture at its own size."""
    factor = -(-_PICTURE_WIDTH // grey.shape[1])
    return grey.repeat(factor, axis=0).repeat(factor, axis=1)


def _trace(curve: Curve) -> dict[str, Any]:
    trace: dict[str, Any] = {"label": displayable(curve.label), "x": curve.x, "y": curve.y}
    trace |= {"color": curve.style.colour, "marker": curve.style.marker}
    if curve.drawn_as == "marks":  # the dashboard joins all points, but for a gap between them
        trace |= {axis: [v for value in trace[axis] for v in (value, None)] for axis in "xy"}
    # It would draw whiskers as bands, which merge.
    if curve.drawn_as == "line" and curve.low and curve.high and None not in curve.low + curve.high:
        trace |= {"y_low": curve.low, "y_high": curve.high}
    return trace


def _cell(text: str) -> str:
    """The dashboard reads * and _ as markup, and would round 6e-16 to 0.0000.

    With its point in italics, a number is shown as it is written and still sorts as a number.
    """
    if _NUMBER.fullmatch(text):
        return text.replace(".", "*.*")
    return re.sub(r"([*_])", r"\\\1", displayable(text))


def replace_built_in_plots() -> None:
    """Let a plot of ours take the place of benchopt's plot of the same name.

    benchopt's public collection runs no plugin, so a saved view works there only if it names a
    built-in plot. Given two of a name, benchopt already shows the plugin's, but it first spends
    minutes on its own.
    """
    listing = Benchmark._get_plots_classes

    @functools.wraps(listing)
    def last_of_each_name(benchmark: Benchmark) -> list[Any]:
        return list({plot.name.lower(): plot for plot in listing(benchmark)}.values())

    if not hasattr(listing, "__wrapped__"):
        Benchmark._get_plots_classes = last_of_each_name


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
