"""A report's pages as HTML, which needs no network. The scripts in web/ draw the figures."""

import base64
import io
import json
import math
import re
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, FileSystemLoader, Template
from matplotlib.colors import to_hex
from PIL import Image
from plotly.offline import get_plotlyjs

from l12bench.linalg import Array
from l12bench.report.exhibits.base import (
    BEST_COLOUR,
    FAILED_COLOUR,
    HIGHLIGHT_COLOURS,
    RATE_COLOURS,
    Curve,
    Diagram,
    Exhibit,
    Figure,
    Gallery,
    Map,
    Table,
    solver_family,
    solver_styles,
)
from l12bench.report.site.addresses import Key, slug
from l12bench.report.site.drawing import MOST_BANDS, RATES
from l12bench.report.site.panels import Section
from l12bench.scoring.labels import (
    HIGHLIGHT_MARK,
    brief_marks,
    unmarked,
)
from l12bench.scoring.protocols import COMPARED, CONTINUATION_SOLVERS
from l12bench.scoring.ranking import MEANINGS
from l12bench.scoring.results import base_name
from l12bench.scoring.titles import briefly
from l12bench.scoring.verdicts import NOT_RECOVERED

TITLE = "Sparse recovery benchmark"
ASSETS = ("assets/report.css", "assets/report.js", "assets/plotly.js")
_WEB = Path(__file__).parent / "web"
_SOURCES = ("page.css", "page.js", "plots.js", "exports.js", "pair.js")
_LINKED = {"Problem": "problem", "Track": "track"} | dict.fromkeys(
    ("Solver", "Best rival", "First", "Best choice"), "solver"
)  # the kind of page that the cells of a column name
_WORD = re.compile(r"(?![-+−≈≤\d]).*[A-Za-z]{2}")
_PROSE = 60  # characters in a cell, beyond which a table's lines become cards on a phone


def describe(exhibit: Exhibit) -> dict[str, Any]:
    """What the template needs to draw an exhibit."""
    heading, _, caption = exhibit.title.partition("\n")
    parts: Any = {Figure: _figure, Table: _table, Gallery: _gallery, Map: _map, Diagram: _diagram}
    return {"heading": heading, "caption": caption} | parts[type(exhibit)](exhibit)


class Site(NamedTuple):
    """What a page knows of the others."""

    pages: Sequence[Section] = ()
    addresses: Mapping[Key, str] = {}
    manual: str = ""
    citation: str = ""


def assets() -> dict[str, str]:
    """The files that the pages share."""
    colours = {"best": BEST_COLOUR, "star": HIGHLIGHT_COLOURS[0], "failed": FAILED_COLOUR}
    colours["rates"] = ", ".join(RATE_COLOURS)
    variables = " ".join(f"--{name}: {value};" for name, value in colours.items())
    constants = f"const RATE_COLOURS = {json.dumps(RATE_COLOURS)}, MOST_BANDS = {MOST_BANDS};"
    style, *scripts = ((_WEB / name).read_text("utf-8") for name in _SOURCES)
    texts = f":root {{ {variables} }}\n{style}", "\n".join([constants, *scripts]), get_plotlyjs()
    return dict(zip(ASSETS, texts, strict=True))


def render(
    sections: list[dict[str, Any]], title: str = TITLE, note: str = "", site: Site | None = None
) -> str:
    """A page of described sections. Outside a site, it holds its own styles and scripts."""
    first, known = sections[0], site or Site()
    root = "" if first.get("kind") == "home" else "../"
    views = (
        view for each in sections for menu in each["topics"].values() for view in menu.values()
    )
    panels = [panel for view in views for panel in view]
    names = solver_styles(name for panel in panels for name in panel["solvers"] if name)
    # One switch for a solver, at whatever parameters.
    families: dict[str, list[str]] = {}
    for solver in dict.fromkeys(map(base_name, names)):
        families.setdefault(solver_family(solver), []).append(solver)
    is_pair = first.get("kind") == "pair"
    held = {each["standing"] for each in (first["listing"]["rankings"] if is_pair else panels)}

    def link(kind: str, track: str = "", name: str = "") -> str:
        """Empty if there is no such page."""
        address = known.addresses.get((kind, track, unmarked(name) if kind == "solver" else name))
        return root + address if address else ""

    is_relative = known.manual and not re.match(r"\w+:|/", known.manual)
    return _template().render(
        title=title,
        note=note,
        sections=sections,
        site=known,
        root=root if site else "",
        link=link,
        manual=root * bool(is_relative) + known.manual,
        inline=None if site else list(assets().values()),
        standings={name: meaning for name, meaning in MEANINGS.items() if name in held},
        families=families,
        has_plots=is_pair or any("figure" in panel or "diagram" in panel for panel in panels),
    )


@cache
def _template() -> Template:
    environment = Environment(
        loader=FileSystemLoader(_WEB), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    environment.filters["slug"] = slug
    environment.globals |= {
        "star": HIGHLIGHT_MARK,
        "papers": {*COMPARED, *CONTINUATION_SOLVERS},
        "not_recovered": NOT_RECOVERED,
        "marks": brief_marks,
    }
    return environment.get_template("page.html.j2")


def _solver(label: str) -> str:
    return base_name(unmarked(label))


def _curve(curve: Curve, is_shown: bool = True) -> dict[str, Any]:
    style = curve.style._asdict() | {"bold": curve.is_highlighted}
    described = curve._asdict() | {"style": style, "shown": is_shown}
    family = solver_family(curve.solver) if curve.solver else ""
    return described | {"solver": base_name(curve.solver), "family": family}


def _figure(figure: Figure) -> dict[str, Any]:
    shown = {curve.solver for curve in figure.leading_curves()}
    curves = [_curve(curve, curve.solver in shown) for curve in figure.curves]
    axes: dict[str, Any] = {"xlabel": figure.xlabel, "ylabel": figure.ylabel, "scale": figure.scale}
    axes |= {"range": figure.limits[1]}
    return {"figure": axes | {"curves": curves}, "solvers": [c.solver for c in figure.curves]}


def _table(table: Table) -> dict[str, Any]:
    names, rows = list(table.shown), table.shown.to_numpy().tolist()
    cells = {name: [str(row[k]) for row in rows] for k, name in enumerate(names)}
    solvers = list(map(_solver, cells["Solver"])) if "Solver" in cells else [""] * len(rows)
    wordy = [name for name in names if max(map(len, cells[name]), default=0) > _PROSE]

    def kind(name: str) -> str:
        if name in (*wordy, "Notes", "Problem"):
            return "prose"
        return (
            "words" if 2 * sum(map(bool, map(_WORD.match, cells[name]))) > len(rows) else "number"
        )

    return {
        "columns": [(name, kind(name), _LINKED.get(name)) for name in names],
        "rows": list(zip(solvers, rows, strict=True)),
        "cards": bool({*wordy} - {"Problem"}) and "Rank" not in names,
        "solvers": solvers,
    }


def _gallery(gallery: Gallery) -> dict[str, Any]:
    solvers = ["", *(_solver(caption.partition("\n")[0]) for caption, _ in gallery.pictures[1:])]
    pictures = [
        (solver, caption, _data_url(grey), grey.shape[:2])
        for solver, (caption, grey) in zip(solvers, gallery.pictures, strict=True)
    ]
    return {"pictures": pictures, "solvers": solvers}


def _map(chart: Map) -> dict[str, Any]:
    families = [solver_family(name) for name in chart.solvers]
    columns = [
        {
            "solver": base_name(name),
            "label": briefly(label),
            "family": family,
            "opens": family != before,
        }
        for (name, label), family, before in zip(
            chart.solvers.items(), families, ["", *families], strict=False
        )
    ]
    qualities = {cell.quality for row in chart.rows for cell in row.cells}
    shades = {q: to_hex(RATES(float(q))) for q in qualities if not math.isnan(q)}
    rows = list(zip(chart.choices.shown["Problem"], chart.rows, strict=True))
    described = {"columns": columns, "rows": rows, "shades": shades, "is_scored": chart.is_scored}
    return {"map": described, "solvers": list(chart.solvers)}


def _diagram(diagram: Diagram) -> dict[str, Any]:
    panels = [
        (_solver(name), name, {"strips": strips, "limit": _curve(diagram.limit), "name": name})
        for name, strips in diagram.panels.items()
    ]
    return {"diagram": panels, "solvers": list(map(unmarked, diagram.panels))}


def _data_url(grey: Array) -> str:
    stream = io.BytesIO()
    Image.fromarray(grey).save(stream, "PNG")
    return f"data:image/png;base64,{base64.b64encode(stream.getvalue()).decode()}"
