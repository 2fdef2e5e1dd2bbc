"""Tables as CSV and LaTeX, in which names stay text."""

from pathlib import Path
from typing import Any

from l12bench.report.exhibits import Table

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {character: f"{{{character}}}" for character in "[]*"}  # they would extend a row's \\
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "\n": " ",
    }
)
_WRAP_BEYOND = 45  # characters


def _inert(cell: Any) -> Any:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe leads."""
    return (
        f"'{cell}"
        if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS)
        else cell
    )


def save_csv(table: Table, path: Path) -> None:
    table.data.map(_inert).rename(columns=_inert).to_csv(path, index=False)


def save_latex(table: Table, path: Path) -> None:
    """A tabular for the booktabs package."""
    layout = "".join(
        "p{5cm}" if cells.str.len().max() > _WRAP_BEYOND else "l"
        for _, cells in table.shown.items()
    )
    escaped = table.shown.map(_escape).rename(columns=_escape)
    escaped.style.hide(axis="index").to_latex(
        path, column_format=layout, hrules=True, encoding="utf-8"
    )


def _escape(text: str) -> str:
    return text.translate(_LATEX)
