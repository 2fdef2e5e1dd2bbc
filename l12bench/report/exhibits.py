"""Figures and tables as plain data, which the dashboard and the report each draw."""

import colorsys
import math
import zlib
from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from l12bench.linalg import Array
from l12bench.report.results import base_name

N_MARKERS = 7  # plotly's first symbols: circle, square, diamond, cross, x, two triangles
_COLOURS = {
    "ITP-Adaptive": "#111111",
    "ITP-C": "#d62728",
    "ITP-C-no-check": "#ff9d2e",
    "ITAC": "#8c564b",
    "FISTA": "#1f77b4",
    "PGD": "#8f8f8f",
    "PLDCA": "#2ca02c",
    "Reweighted-L1": "#9467bd",
    "IRLS": "#e377c2",
    "ADMM": "#b5b61c",
    "celer": "#17becf",
    "skglm": "#0b6b5c",
    "skglm-MCP": "#8fd18a",
    "OMP": "#2a2aa8",
}


class Style(NamedTuple):
    colour: str
    marker: int
    dashed: bool = False


class Curve(NamedTuple):
    label: str
    style: Style
    x: list[float | None]  # None breaks the line
    y: list[float | None]
    low: list[float | None] | None = None
    high: list[float | None] | None = None


class Figure(NamedTuple):
    title: str
    xlabel: str
    ylabel: str
    scale: str  # benchopt's names: linear, semilog-x, semilog-y, loglog
    curves: list[Curve]


class Table(NamedTuple):
    title: str
    shown: pd.DataFrame  # text, for readers
    data: pd.DataFrame  # unrounded numbers, for CSV


class Gallery(NamedTuple):
    title: str
    pictures: list[tuple[str, Array]]  # a caption, and 8-bit grey levels


Exhibit = Figure | Table | Gallery


def solver_styles(names: Iterable[str]) -> dict[str, Style]:
    """A style for each solver, ours first. The colour depends on its name alone."""
    known = list(_COLOURS)
    styles: dict[str, Style] = {}
    for name in sorted(set(names), key=lambda n: ([*known, base_name(n)].index(base_name(n)), n)):
        solver = base_name(name)
        number = known.index(solver) if solver in known else zlib.crc32(solver.encode())
        earlier_settings = sum(base_name(other) == solver for other in styles)
        colour = _COLOURS.get(solver) or _colour_from(number)
        styles[name] = Style(colour, (number + earlier_settings) % N_MARKERS)
    return styles


def _colour_from(number: int) -> str:
    channels = colorsys.hsv_to_rgb(number % 360 / 360, 1.0, 0.65 + number // 360 % 4 / 10)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)


def points(values: Iterable[float]) -> list[float | None]:
    """Six digits keep pages small. What is not finite becomes a gap."""
    return [float(f"{value:.6g}") if math.isfinite(value) else None for value in values]
