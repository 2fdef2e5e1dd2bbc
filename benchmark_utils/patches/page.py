"""Adds our scripts and styles to benchopt's dashboard, which has no setting for either."""

import re
from collections.abc import Callable
from importlib.resources import files
from pkgutil import resolve_name
from typing import Any

from benchmark_utils.patches.base import MISFITS, patch, step_aside

_MODULE = "benchopt.plotting.generate_html"
_SCRIPTS = "offline.js", "page.js", "address.js", "exports.js"
# The functions that they replace, which benchopt declares as constants.
_EXTENDED = (
    *("setState", "getScatterData", "getScatterChartLayout", "applyLogDtick", "resizeFig"),
    *("compareCells", "formatCell"),
)


def _render_all_results(
    stock: Callable[..., Any],
    results: list[dict[str, Any]],
    benchmark: Any,
    home: str = "index.html",
) -> Any:
    """benchopt names a page's file as its link is spelled, which fails where that has a %."""
    for result in results:
        result["page"] = result["page"].replace("%20", "_").replace("%", "_")
    return stock(results, benchmark, home)


def extend_page() -> None:
    """Install the patch, once."""
    patch(f"{_MODULE}:render_all_results", _render_all_results, "a name with a space gives no page")
    folder = files("l12bench.report") / "dashboard"
    script = "\n".join((folder / name).read_text("utf-8") for name in _SCRIPTS)
    try:
        static = resolve_name(f"{_MODULE}:STATIC")
        theirs, their_styles = static["result.js"], static["hover_index.css"]
        if theirs.endswith(script):
            return
        for name in _EXTENDED:
            theirs, count = re.subn(rf"const (?={name} =)", "let ", theirs)
            if not count:
                raise LookupError(f"its script has no {name}")
    except MISFITS as fault:
        loss = "the dashboard lacks its headings and explanations, and needs a network"
        return step_aside(f"{_MODULE}:STATIC", fault, loss)
    from plotly.offline import get_plotlyjs

    static["result.js"] = f"{theirs}\nif (!window.Plotly) {{\n{get_plotlyjs()}\n}}\n{script}"
    static["hover_index.css"] = f"{their_styles}\n{(folder / 'page.css').read_text('utf-8')}"
