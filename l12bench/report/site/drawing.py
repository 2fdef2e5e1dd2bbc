"""Draws exhibits with matplotlib, at whatever size the canvas has."""

import math
import textwrap
from functools import cache
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import PathCollection
from matplotlib.colors import LinearSegmentedColormap, ListedColormap
from matplotlib.figure import Figure as Canvas
from matplotlib.patches import Rectangle
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.ticker import LogLocator, NullLocator
from matplotlib.transforms import Affine2D, IdentityTransform, offset_copy

from l12bench.report.exhibits.base import (
    BEST_COLOUR,
    FAILED_COLOUR,
    HIGHLIGHT_COLOURS,
    RATE_COLOURS,
    Curve,
    Diagram,
    Figure,
    Gallery,
    Map,
)
from l12bench.scoring.labels import HIGHLIGHT_MARK

MOST_BANDS = 3  # more bands of quartiles merge into grey
MARKERS = "osDPX^v<>p*h"  # the first seven as plotly's symbols
PATTERNS = ("-", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2)), (0, (3, 1, 1, 1, 1, 1)))
_ASIDE = (0, -0.5, 0.5, -1.5, 1.5, -2.5, 2.5)  # points
_MARKED_POINTS = 10  # on a curve
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
RATES = LinearSegmentedColormap.from_list("rates", RATE_COLOURS).with_extremes(bad="white")
_LINES: dict[str, dict[str, Any]] = {
    "line": {},
    "whiskers": {},
    "level": {"marker": ""},
    "steps": {"drawstyle": "steps-post"},
    "guide": {"marker": "", "linestyle": "--", "linewidth": 1},
    "stems": {"linestyle": "", "markersize": 8, "markerfacecolor": "none"},
    **dict.fromkeys(("points", "named points", "marks"), {"linestyle": "", "markersize": 6}),
}


def curves(axes: Axes, figure: Figure, shown: list[Curve], scale: float = 1) -> list[Any]:
    """Returns a line for each curve, for the legend. `scale` is that of lines and markers."""
    with_bands = sum(bool(curve.low) for curve in shown) <= MOST_BANDS
    lines = [_line(axes, curve, with_bands, scale) for curve in shown]
    for name, span, kinds in zip("xy", figure.limits, ("semilog-x", "semilog-y"), strict=True):
        positive = any(value and value > 0 for curve in shown for value in getattr(curve, name))
        if positive and figure.scale in ("loglog", kinds):
            axes.set(**{f"{name}scale": "log"})
        if span:
            axes.set(**{f"{name}lim": span})
    axes.margins(y=0.07)
    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_scale() == "log":
            _label_logarithms(axis)
    if figure.ticks:
        axes.set_xticks(range(len(figure.ticks)), figure.ticks)
    elif axes.get_xscale() == "linear" and all(
        x % 1 == 0 for c in shown if c.solver for x in c.x if x
    ):
        axes.locator_params(axis="x", integer=True)
    axes.set(xlabel=figure.xlabel, ylabel=figure.ylabel)
    axes.grid(alpha=0.3)
    return lines


def _label_logarithms(axis: Axis) -> None:
    """The usual labels are TeX, which names must not be."""
    ends = np.log10(axis.get_view_interval())
    is_plain = ends.min() > -3.5 and ends.max() < 4.5

    def text(value: float, _: Any) -> str:
        mantissa, _, exponent = f"{value:e}".partition("e")
        power = f"10{str(int(exponent)).translate(_SUPERSCRIPTS)}"
        return f"{value:g}" if is_plain else f"{float(mantissa):g}×{power}".removeprefix("1×")

    axis.set_major_formatter(text)
    axis.set_minor_formatter(text)
    if (decades := np.ptp(ends)) > 0.6:  # all nine would collide, and are slow to draw
        axis.set_minor_locator(LogLocator(subs=(2, 5)) if decades < 2 else NullLocator())


def _line(axes: Axes, curve: Curve, with_bands: bool, scale: float = 1) -> Any:
    x, y, low, high = (np.array(values or [], float) for values in curve[2:6])
    (colour, marker, _, pattern), bold = curve.style, curve.is_highlighted
    look: dict[str, Any] = {"marker": MARKERS[marker], "markersize": 4, "linewidth": 1.3}
    if pattern:
        look |= {"linestyle": PATTERNS[(pattern - 1) % len(PATTERNS)], "markersize": 5}
        look |= {"markerfacecolor": colour if bold else "none", "markeredgewidth": 0.7}
    look |= _LINES[curve.drawn_as]
    look["markersize"] *= scale * (1.3 if bold and not pattern else 1)
    look["linewidth"] *= scale * (1.6 if bold else 1)
    look["zorder"] = 4 if bold else 2
    marked = slice(None)
    if curve.drawn_as in ("line", "steps"):  # staggered, so that curves on one another both show
        step = max(len(x) // _MARKED_POINTS, 1)
        marked = look["markevery"] = slice(pattern % step, None, step)
    if curve.drawn_as == "stems":
        axes.vlines(x, 0, y, color=colour, linewidth=0.9)
    elif curve.drawn_as == "named points":
        place = {"xytext": (5, 4), "textcoords": "offset points", "fontsize": 7}
        axes.annotate(curve.label, (x[0], y[0]), **place)  # type: ignore[arg-type]
    elif low.size > 1 and with_bands and curve.drawn_as != "whiskers":
        steps: Any = "post" if curve.drawn_as == "steps" else None
        axes.fill_between(x, low, high, step=steps, color=colour, alpha=0.12, linewidth=0)
    elif low.size and (pattern or curve.drawn_as == "whiskers"):
        ends = x[marked], low[marked], high[marked]
        bars = axes.vlines(*ends, color=colour, alpha=0.6, linewidth=0.9 * scale)
        # Side by side, within a marker's width.
        aside = _ASIDE[pattern % len(_ASIDE)]
        bars.set_transform(
            offset_copy(axes.transData, cast(Canvas, axes.figure), aside, units="points")
        )
    return axes.plot(x, y, color=colour, **look)[0]


def gallery(canvas: Canvas, gallery: Gallery, columns: int) -> None:
    rows = math.ceil(len(gallery.pictures) / columns)
    for position, (caption, grey) in enumerate(gallery.pictures, 1):
        axes = canvas.add_subplot(rows, columns, position)
        axes.imshow(grey, cmap="gray", vmin=0, vmax=255, interpolation="nearest")
        letters = round(15 * canvas.get_figwidth() / columns)
        lines = [textwrap.fill(line.replace("[", " ["), letters) for line in caption.splitlines()]
        axes.set_title("\n".join(lines), fontsize=7.5)
        axes.axis("off")


def diagram(canvas: Canvas, diagram: Diagram, columns: int) -> None:
    rows = math.ceil(len(diagram.panels) / columns)
    for position, (solver, strips) in enumerate(diagram.panels.items(), 1):
        axes = canvas.add_subplot(rows, columns, position)
        for x, y, rates in strips:
            mesh = axes.pcolormesh(x, y, np.array([rates]).T, cmap=RATES, vmin=0, vmax=1)
        _line(axes, diagram.limit, with_bands=False)
        axes.set(title=solver, xlabel="m/n", ylabel="s/m", xlim=(0, 1), ylim=(0, 1))
    canvas.colorbar(mesh, ax=canvas.axes, label="Share of draws solved", shrink=0.7)


def cells(axes: Axes, chart: Map, fontsize: float) -> None:
    """The map's grid, with a frame round the column of a highlighted solver."""
    quality = [[cell.quality for cell in row.cells] for row in chart.rows]
    borders = {"edgecolors": "white", "linewidth": 1}
    axes.pcolormesh(np.ma.masked_invalid(quality), cmap=RATES, vmin=0, vmax=1, **borders)  # type: ignore[arg-type]
    is_best = np.array([[cell.is_best for cell in row.cells] for row in chart.rows])
    best = np.ma.masked_array(is_best.astype(float), ~is_best)
    axes.pcolormesh(best, cmap=ListedColormap([BEST_COLOUR]), **borders)  # type: ignore[arg-type]
    placed = [(x, y, cell) for y, row in enumerate(chart.rows) for x, cell in enumerate(row.cells)]
    # As outlines in one collection: thousands of texts would take seconds.
    texts = PathCollection(
        [_centred(cell.text, fontsize) for *_, cell in placed],
        sizes=[1],
        offsets=[(x + 0.5, y + 0.5) for x, y, _ in placed],
        offset_transform=axes.transData,
        transform=IdentityTransform(),
        facecolors=[
            "white" if cell.is_best else FAILED_COLOUR if cell.failed else "#1c2530"
            for *_, cell in placed
        ],
        linewidths=0,
        in_layout=False,
    )
    axes.add_collection(texts, autolim=False)
    for x, label in enumerate(chart.solvers.values()):
        if label.startswith(HIGHLIGHT_MARK):
            frame = {
                "fill": False,
                "edgecolor": HIGHLIGHT_COLOURS[0],
                "clip_on": False,
                "zorder": 4,
            }
            axes.add_patch(Rectangle((x, 0), 1, len(chart.rows), **frame))  # type: ignore[arg-type]
    axes.invert_yaxis()
    axes.xaxis.tick_top()
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


@cache
def _centred(text: str, size: float) -> Path:
    """A text's outline in points, about its middle."""
    if not text:
        return Path(np.zeros((1, 2)))
    outline = TextPath((0, 0), text, size=size)
    across = np.asarray(outline.vertices)[outline.codes != Path.CLOSEPOLY, 0]
    return outline.transformed(
        Affine2D().translate(-(across.min() + across.max()) / 2, -0.36 * size)
    )


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else f"{text[: length - 1]}…"
