"""Figures for print, by matplotlib."""

import math
import re
import textwrap
from collections.abc import Iterable
from itertools import groupby
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure as Canvas
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import LogLocator, NullLocator

from l12bench.report.exhibits.base import (
    BEST_COLOUR,
    FAILED_COLOUR,
    RATE_COLOURS,
    Curve,
    Diagram,
    Figure,
    Gallery,
    Map,
    solver_family,
)
from l12bench.scoring.titles import briefly

MOST_BANDS = 3  # more bands of quartiles merge into grey
_MARKERS = "osDPX^v"  # as plotly's symbols 0 to 6
# Names are not TeX, and journals refuse Type 3 fonts.
_STYLE = {"text.parse_math": False, "text.usetex": False, "pdf.fonttype": 42, "font.size": 9}


RATES = LinearSegmentedColormap.from_list("rates", RATE_COLOURS).with_extremes(bad="white")
_LINES: dict[str, dict[str, Any]] = {
    "line": {},
    "whiskers": {},
    "steps": {"drawstyle": "steps-post"},
    "guide": {"marker": "", "linestyle": "--", "linewidth": 1},
    "stems": {"linestyle": "", "markersize": 8, "markerfacecolor": "none"},
    **dict.fromkeys(("points", "named points", "marks"), {"linestyle": "", "markersize": 6}),
}


def save_figure(exhibit: Figure | Gallery | Map | Diagram, paths: Iterable[Path]) -> None:
    """Draw it once, and write each file in the format of its suffix."""
    draw: Any = {Figure: _curves, Gallery: _gallery, Map: _map, Diagram: _diagram}[type(exhibit)]
    with matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
        canvas = draw(exhibit)
        for path in paths:
            canvas.savefig(path, dpi=150)


def _canvas(width: float, height: float, title: str, layout: Any = "constrained") -> Canvas:
    """With the title's first line above, and the others below as a caption."""
    heading, _, caption = title.partition("\n")
    caption = textwrap.fill(caption, round(17.5 * width))
    canvas = Canvas(figsize=(width, height + 0.13 * caption.count("\n")), layout=layout)
    canvas.suptitle(textwrap.fill(heading, round(12 * width)), fontsize=10, fontweight="bold")
    canvas.supxlabel(caption, fontsize=7.5, color="#444444", x=0.01, ha="left")
    return canvas


def _curves(figure: Figure) -> Canvas:
    # Fixed margins: working them out takes longer than all the rest.
    canvas = _canvas(7.6, 4.6, figure.title, layout="none")
    height = canvas.get_figheight()
    axes = canvas.add_axes((0.095, 1 - 3.85 / height, 0.66, 3.4 / height))
    curves = figure.leading_curves()
    with_bands = sum(bool(curve.low) for curve in curves) <= MOST_BANDS
    lines = [_line(axes, curve, with_bands) for curve in curves]
    positive = any(value and value > 0 for curve in curves for value in curve.y)
    if positive and figure.scale in ("loglog", "semilog-x"):
        axes.set_xscale("log")
    if positive and figure.scale in ("loglog", "semilog-y"):
        axes.set_yscale("log")
    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_scale() == "log":  # the usual labels are TeX
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter("{x:g}")
            decades = np.ptp(np.log10(axis.get_view_interval()))
            if decades > 0.6:  # all nine would collide, and are slow to draw
                axis.set_minor_locator(LogLocator(subs=(2, 5)) if decades < 2 else NullLocator())
    axes.set(xlabel=figure.xlabel, ylabel=figure.ylabel)
    axes.margins(y=0.07)
    axes.grid(alpha=0.3)
    spaced = [re.sub(r"(?=\[)|(?<=,)(?! )", " ", curve.label) for curve in curves]
    labels = [textwrap.fill(label, 21, break_on_hyphens=False) for label in spaced]
    size = 8 if len(lines) < 16 else 5.5
    axes.legend(
        lines, labels, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=size
    )
    return canvas


def _line(axes: Axes, curve: Curve, with_bands: bool) -> Any:
    x, y, low, high = (np.array(values or [], float) for values in curve[2:6])
    colour, marker, _ = curve.style
    look: dict[str, Any] = {"marker": _MARKERS[marker], "markersize": 4, "linewidth": 1.3}
    look |= _LINES[curve.drawn_as]
    if curve.drawn_as in ("line", "steps"):
        look["markevery"] = max(len(x) // 12, 1)
    if curve.drawn_as == "whiskers":
        axes.vlines(x, low, high, color=colour, alpha=0.5, linewidth=0.9)
    elif curve.drawn_as == "stems":
        axes.vlines(x, 0, y, color=colour, linewidth=0.9)
    elif curve.drawn_as == "named points":
        place = {"xytext": (5, 4), "textcoords": "offset points", "fontsize": 7}
        axes.annotate(curve.label, (x[0], y[0]), **place)  # type: ignore[arg-type]
    elif low.size and with_bands:
        axes.fill_between(x, low, high, color=colour, alpha=0.12, linewidth=0)
    return axes.plot(x, y, color=colour, **look)[0]


def _gallery(gallery: Gallery) -> Canvas:
    columns = min(len(gallery.pictures), 4)
    rows = math.ceil(len(gallery.pictures) / columns)
    canvas = _canvas(9, (4.5 / columns + 0.45) * rows + 0.6, gallery.title)
    for position, (caption, grey) in enumerate(gallery.pictures, 1):
        axes = canvas.add_subplot(rows, columns, position)
        axes.imshow(grey, cmap="gray", vmin=0, vmax=255, interpolation="nearest")
        axes.set_title(caption, fontsize=8)
        axes.axis("off")
    return canvas


def _diagram(diagram: Diagram) -> Canvas:
    rows = math.ceil(len(diagram.panels) / 3)
    columns = math.ceil(len(diagram.panels) / rows)
    canvas = _canvas(max(2.7 * columns + 0.8, 5), 2.7 * rows + 0.7, diagram.title)
    for position, (solver, strips) in enumerate(diagram.panels.items(), 1):
        axes = canvas.add_subplot(rows, columns, position)
        for x, y, rates in strips:
            mesh = axes.pcolormesh(x, y, np.array([rates]).T, cmap=RATES, vmin=0, vmax=1)
        _line(axes, diagram.limit, with_bands=False)
        axes.set(title=solver, xlabel="m/n", ylabel="s/m", xlim=(0, 1), ylim=(0, 1))
    canvas.colorbar(mesh, ax=canvas.axes, label="Share of draws solved", shrink=0.7)
    return canvas


def _map(chart: Map) -> Canvas:
    """Made to be read at the width of a README, about 850 pixels."""
    names = [_shortened(briefly(label), 32) for label in chart.solvers.values()]
    headings = max(0.075 * max(map(len, names)), 1.1)
    size = max(5.6 + 0.19 * len(names), 8), 0.21 * len(chart.rows) + headings + 1.1
    canvas = _canvas(*size, chart.title)
    axes = canvas.subplots()
    quality = [[cell.quality for cell in row.cells] for row in chart.rows]
    borders = {"edgecolors": "white", "linewidth": 1}
    axes.pcolormesh(np.ma.masked_invalid(quality), cmap=RATES, vmin=0, vmax=1, **borders)  # type: ignore[arg-type]
    for y, row in enumerate(chart.rows):
        for x, cell in enumerate(row.cells):
            if cell.is_best:
                axes.add_patch(Rectangle((x, y), 1, 1, facecolor=BEST_COLOUR, edgecolor="white"))
            ink = "white" if cell.is_best else FAILED_COLOUR if cell.failed else "#1c2530"
            place = {"ha": "center", "va": "center", "fontsize": 6.5, "in_layout": False}
            axes.text(x + 0.5, y + 0.54, cell.text, color=ink, **place)  # type: ignore[arg-type]
    sizes = [len(list(members)) for _, members in groupby(chart.solvers, solver_family)]
    axes.vlines(np.cumsum(sizes)[:-1], 0, len(chart.rows), color="#56657a", linewidth=0.8)
    axes.invert_yaxis()
    axes.xaxis.tick_top()
    axes.set_xticks(np.arange(len(names)) + 0.5, names, rotation=90)
    middles = np.arange(len(chart.rows)) + 0.5
    axes.set_yticks(middles, [_shortened(row.kind, 50) for row in chart.rows], fontsize=8.5)
    words = axes.secondary_yaxis("right")
    words.set_yticks(
        middles, [_shortened(briefly(row.choice), 42) for row in chart.rows], fontsize=8.5
    )
    for each in (axes, words):
        each.tick_params(length=0)
        each.spines[:].set_visible(False)
    keys = {
        "best choice, or tied": BEST_COLOUR,
        "all solved, or as good": RATE_COLOURS[-1],
        "some": RATE_COLOURS[1],
        "none, or 6 dB behind (✕ failed)": RATE_COLOURS[0],
        "skipped": "white",
    }
    patches = [Patch(facecolor=c, edgecolor="#bbbbbb", label=text) for text, c in keys.items()]
    axes.legend(handles=patches, loc="lower left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8)
    return canvas


def _shortened(text: str, length: int) -> str:
    return text if len(text) <= length else f"{text[: length - 1]}…"
