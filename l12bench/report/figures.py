"""Figures for print, by matplotlib."""

import math
import textwrap
from collections.abc import Iterable
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import LogFormatter

from l12bench.report.exhibits import Figure, Gallery

_MARKERS = "osDPX^v"  # as plotly's symbols 0 to 6
# Names are not TeX, and journals refuse Type 3 fonts.
_STYLE = {"text.parse_math": False, "text.usetex": False, "pdf.fonttype": 42, "font.size": 9}


def save_figure(exhibit: Figure | Gallery, paths: Iterable[Path]) -> None:
    with matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
        canvas = _curves(exhibit) if isinstance(exhibit, Figure) else _gallery(exhibit)
        for path in paths:
            canvas.savefig(path, dpi=130)


def _curves(figure: Figure) -> Canvas:
    canvas = Canvas(figsize=(7.6, 4.4), layout="constrained")
    axes = canvas.subplots()
    lines = []
    for _, (colour, marker, dashed), *data in figure.curves:
        x, y, low, high = (np.array(values or [], float) for values in data)
        lines += axes.plot(
            x,
            y,
            "--" if dashed else "-",
            color=colour,
            marker=_MARKERS[marker],
            markersize=4,
            markevery=max(len(x) // 12, 1) if not dashed and len(x) > 20 else None,
            linewidth=1.3,
        )
        if low.size:
            axes.fill_between(x, low, high, color=colour, alpha=0.12, linewidth=0)
    positive = any(value and value > 0 for curve in figure.curves for value in curve.y)
    if positive and figure.scale in ("loglog", "semilog-x"):
        axes.set_xscale("log")
    if positive and figure.scale in ("loglog", "semilog-y"):
        axes.set_yscale("log")
    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_scale() == "log":  # the usual labels are TeX
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(LogFormatter(minor_thresholds=(1, 0.4)))
    axes.set(xlabel=figure.xlabel, ylabel=figure.ylabel)
    axes.grid(alpha=0.3)
    canvas.suptitle(textwrap.fill(figure.title, 90), fontsize=10)
    labels = [textwrap.fill(curve.label, 28, break_on_hyphens=False) for curve in figure.curves]
    axes.legend(lines, labels, loc="center left", bbox_to_anchor=(1.0, 0.5), frameon=False)
    return canvas


def _gallery(gallery: Gallery) -> Canvas:
    count = len(gallery.pictures)
    rows = math.ceil(count / 5)
    columns = math.ceil(count / rows)
    side = 2.0 if count > 3 else 3.4
    canvas = Canvas(
        figsize=(max(side * columns, 6), (side + 0.4) * rows + 0.3), layout="constrained"
    )
    for position, (caption, grey) in enumerate(gallery.pictures, 1):
        axes = canvas.add_subplot(rows, columns, position)
        axes.imshow(grey, cmap="gray", vmin=0, vmax=255)
        axes.set_title(caption, fontsize=8)
        axes.axis("off")
    canvas.suptitle(textwrap.fill(gallery.title, 80), fontsize=10)
    return canvas
