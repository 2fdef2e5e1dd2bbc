"""Adds our script and styles to benchopt's dashboard, which has no setting for either."""

import re
from importlib.resources import files
from pkgutil import resolve_name

from benchmark_utils.patches.base import MISFITS, step_aside

_TARGET = "benchopt.plotting.generate_html:STATIC"
# The functions that page.js replaces, which benchopt declares as constants.
_EXTENDED = ("setState", "getScatterData", "getScatterChartLayout", "applyLogDtick", "resizeFig")


def extend_page() -> None:
    """Install the patch, once."""
    folder = files("l12bench.report") / "dashboard"
    script, styles = ((folder / f"page.{end}").read_text("utf-8") for end in ("js", "css"))
    try:
        static = resolve_name(_TARGET)
        theirs, their_styles = static["result.js"], static["hover_index.css"]
        if theirs.endswith(script):
            return
        for name in _EXTENDED:
            theirs, count = re.subn(rf"const (?={name} =)", "let ", theirs)
            if not count:
                raise LookupError(f"its script has no {name}")
    except MISFITS as fault:
        return step_aside(_TARGET, fault, "the dashboard lacks its headings and explanations")
    static["result.js"], static["hover_index.css"] = (
        f"{theirs}\n{script}",
        f"{their_styles}\n{styles}",
    )
