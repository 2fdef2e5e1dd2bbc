"""Figures and tables as plain data, which the dashboard and the report each draw."""

import colorsys
import math
import zlib
from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from l12bench.linalg import Array
from l12bench.running.catalog import SOLVERS
from l12bench.scoring.results import base_name

N_MARKERS = 7  # plotly's first symbols: circle, square, diamond, cross, x, two triangles
OTHER_FAMILY = "other"
# From nothing solved to all of it. Lightness falls all the way, so that it reads in grey too.
RATE_COLOURS = ("#f7efe4", "#f3d98b", "#8fcf9f", "#2f9c8f")
BEST_COLOUR, FAILED_COLOUR = "#0b3c5d", "#c0182b"
# Brighter than any built-in solver's, and told apart in grey by the width of the line.
HIGHLIGHT_COLOURS = ("#ff0055", "#00a5ff", "#ff9500", "#00c040")
_COLOURS = {
    "Auto": "#111111",
    "ITP-Adaptive": "#2b5f8a",
    "ITP-C": "#d62728",
    "ITP-C-no-check": "#ff9d2e",
    "ITAC": "#8c564b",
    "PGD": "#8f8f8f",
    "PLDCA": "#2ca02c",
    "DCA": "#1d6b2f",
    "FBS": "#b0457a",
    "ADMM": "#b5b61c",
    "FISTA": "#1f8be0",
    "celer": "#17becf",
    "skglm": "#0b6b5c",
    "SPGL1": "#7fb2f0",
    "LassoCV": "#00a88a",
    "Relaxed-Lasso": "#007a99",
    "NNLS": "#6f7f99",
    "Reweighted-L1": "#9467bd",
    "IRLS": "#e377c2",
    "skglm-MCP": "#8fd18a",
    "OMP": "#2a2aa8",
    "OMP-CV": "#4f74e8",
    "HTP": "#6a5cff",
    "Subspace-Pursuit": "#5b7a00",
    "CoSaMP": "#86a82a",
    "L0Learn": "#a8641a",
    "abess": "#4a3b8c",
    "AMP": "#e0b000",
    "EM-AMP": "#a68500",
    "VAMP": "#f0600a",
    "EP": "#c2117a",
    "SBL": "#7a1f3d",
    "SuSiE": "#d9707a",
    "Group-Lasso": "#0b5c3a",
    "Block-OMP": "#35b5d9",
    "BIHT": "#b04a4a",
    "Weighted-LS": "#7d6b4f",
    "Bounded-LS": "#b08ad0",
    "TV": "#c49a6c",
    "Turbo-CS": "#8a12d6",
    "pDCAe": "#00b050",
    "GIST": "#c75b12",
    "nmAPG": "#5e35b1",
    "PANOC": "#0097a7",
    "Newton-DCA": "#33475b",
    "GPNP": "#3d7a6a",
}


Span = tuple[float, float]


class Style(NamedTuple):
    colour: str
    marker: int
    dashed: bool = False
    pattern: int = 0  # from 1, for print: a kind of line, with hollow markers


class Curve(NamedTuple):
    label: str
    style: Style
    x: list[float | None]  # None breaks the line
    y: list[float | None]
    low: list[float | None] | None = None
    high: list[float | None] | None = None
    solver: str = ""  # empty for a guide
    drawn_as: str = "line"  # or steps, whiskers, points, named points, stems, marks, level, guide
    group: str = ""  # its heading in the dashboard's legend

    @property
    def is_highlighted(self) -> bool:
        return self.style.colour in HIGHLIGHT_COLOURS


class Figure(NamedTuple):
    title: str
    xlabel: str
    ylabel: str
    scale: str  # benchopt's names: linear, semilog-x, semilog-y, loglog
    curves: list[Curve]
    leaders: tuple[str, ...] = ()  # the solvers to show at first; empty for all
    lead: str = ""  # what the dashboard says before it folds the caption away
    ticks: tuple[str, ...] = ()  # the names of x = 0, 1, …, if the axis is not of numbers
    limits: tuple[Span | None, Span | None] = None, None  # of x and y

    def leading_curves(self) -> list[Curve]:
        """The guides, and the leaders' curves."""
        return [c for c in self.curves if not self.leaders or c.solver in ("", *self.leaders)]


class Plot(NamedTuple):
    """Figures side by side, which share their axes' meaning and a legend."""

    title: str
    panels: dict[str, Figure]  # by their headings
    data: pd.DataFrame  # the numbers that are drawn


class Table(NamedTuple):
    title: str
    shown: pd.DataFrame  # text, for readers
    data: pd.DataFrame  # unrounded numbers, for CSV
    lead: str = ""  # as in a figure
    best: frozenset[tuple[int, str]] = frozenset()  # the cells to set in bold


class Gallery(NamedTuple):
    title: str
    pictures: list[tuple[str, Array]]  # a caption, and 8-bit grey levels
    lead: str = ""  # as in a figure


class Cell(NamedTuple):
    """One solver on one problem."""

    quality: float  # from 0 to 1; NaN for a skip
    text: str
    is_best: bool
    failed: bool
    detail: str


class MapRow(NamedTuple):
    kind: str
    sizes: str  # the rest of the problem's title
    choice: str
    reason: str
    cells: list[Cell]


class Map(NamedTuple):
    """Problems against solvers."""

    title: str
    solvers: dict[str, str]  # names, and their labels
    rows: list[MapRow]
    choices: Table  # its words alone
    is_scored: bool = False  # whether cells hold a track's scores, in place of counts
    leaders: tuple[str, ...] = ()  # the solvers to keep where there is no room for all


class Strip(NamedTuple):
    """A column of a phase diagram: its two edges, its cells' edges, and their rates."""

    x: list[float]
    y: list[float]
    rates: list[float]


class Diagram(NamedTuple):
    """Success rates over m/n and s/m, in a panel for each solver."""

    title: str
    panels: dict[str, list[Strip]]
    limit: Curve


Exhibit = Figure | Table | Gallery | Map | Diagram


def guide(label: str, x: Iterable[float], y: Iterable[float]) -> Curve:
    """A dashed line that is no solver's: a target, or a limit."""
    return Curve(label, Style("#555555", 3, dashed=True), points(x), points(y), drawn_as="guide")


def solver_family(name: str) -> str:
    entry = SOLVERS.get(base_name(name))
    return entry.family if entry else OTHER_FAMILY


def solver_styles(names: Iterable[str]) -> dict[str, Style]:
    """A style for each solver, family by family. The colour depends on its name alone."""
    known = list(_COLOURS)
    styles: dict[str, Style] = {}
    for name in sorted(set(names), key=lambda n: ([*known, base_name(n)].index(base_name(n)), n)):
        solver = base_name(name)
        number = known.index(solver) if solver in known else zlib.crc32(solver.encode())
        earlier_settings = sum(base_name(other) == solver for other in styles)
        colour = _COLOURS.get(solver) or _colour_from(number)
        styles[name] = Style(
            _lighter(colour, earlier_settings), (number + earlier_settings) % N_MARKERS
        )
    return styles


def _lighter(colour: str, steps: int) -> str:
    """Sets a solver's second and third settings apart from its first."""
    kept = 0.65 ** (steps % 3)
    return "#" + "".join(f"{round(255 - kept * (255 - c)):02x}" for c in bytes.fromhex(colour[1:]))


def _colour_from(number: int) -> str:
    channels = colorsys.hsv_to_rgb(number % 360 / 360, 1.0, 0.65 + number // 360 % 4 / 10)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)


def points(values: Iterable[float], digits: int = 6) -> list[float | None]:
    """Few digits keep pages small. What is not finite becomes a gap."""
    return [float(f"{value:.{digits}g}") if math.isfinite(value) else None for value in values]
