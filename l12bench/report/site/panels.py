"""The parts of a report: exhibits in panels, panels in menus, and menus on pages."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from l12bench.report.exhibits import pairs
from l12bench.report.exhibits.base import Exhibit
from l12bench.scoring.ranking import Standing, standings
from l12bench.scoring.results import Results

PROBLEMS = "Problems"


class Panel(NamedTuple):
    """An exhibit in its place."""

    exhibit: Exhibit
    standing: str = ""  # shown only in this standing
    lead: str = ""  # its message, in words
    formats: tuple[str, ...] = ("PDF", "PNG")  # of a figure; a table is CSV and LaTeX, or nothing
    stem: str = ""  # its files' name, where that must be short
    is_main: bool = False  # whether the LaTeX document shows it
    track: str = ""  # whose problems it names, if not the page's


Views = Mapping[str, list[Panel]]  # the entries of a menu


class Section(NamedTuple):
    """A page of the report."""

    title: str
    topics: dict[str, Views]
    note: str = ""
    kind: str = "topic"  # or home, track, problem, problems, solver, solvers, pair, guide
    track: str = ""  # or experiment, that it is about
    listing: Any = None  # what a page of its kind shows besides exhibits


class Focus(NamedTuple):
    """The solvers that a report makes stand out, and the rivals that it sets each against."""

    highlight: Sequence[str] = ()
    against: Sequence[str] = ()


def in_each_standing(results: Results, panel: Callable[[Standing], Panel]) -> list[Panel]:
    found = list(standings(results).values())
    panels = []
    for standing in found:
        own, name = panel(standing), standing.name
        stem = own.stem if standing is found[0] or not own.stem else f"{own.stem} {name}"
        panels.append(own._replace(standing=name if len(found) > 1 else "", stem=stem))
    return panels


def pair_views(standing: Standing, focus: Focus, prefix: str = "") -> Views:
    """A view of two solvers with files for a paper, for each pair in focus."""
    views = {}
    for pair in pairs.pairs(standing, *focus):
        about: dict[str, Any] = {"stem": f"{prefix} {pair.name}", "is_main": bool(focus.against)}
        views[pair.name] = [
            Panel(pair.figure(), lead=pair.tally(), formats=("PDF",), **about),
            Panel(pair.table(), **about),
        ]
    return views
