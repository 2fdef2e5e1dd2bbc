"""Fill docs/api.md with docstrings, which are written to be read as plain text."""

import inspect
import pkgutil
import re
from typing import Any

from sphinx.application import Sphinx

# A line that is only a link from an object's name to its file.
_ENTRY = re.compile(r"^\[`(l12bench[\w.]+)`\]\(\S+\.py\)$", re.MULTILINE)
_PROSE_SECTIONS = ("", "Notes", "References")
_METHODS = {"l12bench.SparseRegressor": "fit, predict, selected_features"}


def _directive(entry: re.Match[str]) -> str:
    name = entry[1]
    kind = "class" if inspect.isclass(pkgutil.resolve_name(name)) else "function"
    members = f"\n   :members: {_METHODS[name]}" if name in _METHODS else ""
    return f"```{{eval-rst}}\n.. auto{kind}:: {name}{members}\n```"


def expand_entries(app: Sphinx, page: str, source: list[str]) -> None:
    if page == "api":
        source[0] = _ENTRY.sub(_directive, source[0])


def _escaped(line: str) -> str:
    """Outside backticks, |x|, x* and a_ are not markup, and an author's initial starts no list."""
    marks = r"(`.*?`)|[|*]|_(?!\w)|^[A-Z]\. "
    return re.sub(marks, lambda found: found[1] or f"\\{found[0]}", line)


def plain_text_to_rst(
    app: Sphinx, kind: str, name: str, thing: Any, options: Any, lines: list[str]
) -> None:
    """Keep the layout of indented formulas, and escape what would be taken for markup."""
    result: list[str] = []
    section, in_formula = "", False
    for before, line, after in zip(["", *lines], lines, [*lines[1:], ""], strict=False):
        if re.fullmatch("-{3,}", after):
            section = line
        is_indented = line.startswith("    ")
        if line and not is_indented:
            in_formula = False
        elif is_indented and not before and not in_formula and section in _PROSE_SECTIONS:
            in_formula = True
            if not (len(result) > 1 and result[-2].endswith("::")):
                result += ["::", ""]
        is_name = section not in _PROSE_SECTIONS and not is_indented  # of a parameter, say
        result.append(line if in_formula or is_name or section == "Examples" else _escaped(line))
    lines[:] = result


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", expand_entries)
    app.connect("autodoc-process-docstring", plain_text_to_rst, priority=100)  # before napoleon
    return {"parallel_read_safe": True}
