"""Tables as CSV and LaTeX, in which names stay text."""

from pathlib import Path
from typing import Any

from l12bench.report.exhibits.base import Table

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
# What titles and claims use, and pdfLaTeX does not know as text.
_MATH = {
    "σ": r"\sigma",
    "δ": r"\delta",
    "λ": r"\lambda",
    "γ": r"\gamma",
    "ℓ": r"\ell",
    "†": r"\dagger",
    "×": r"\times",
    "±": r"\pm",
    "≤": r"\le",
    "≥": r"\ge",
    "₀": "_0",
}
_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {character: f"{{{character}}}" for character in "[]*"}  # they would extend a row's \\
    | {character: f"${command}$" for character, command in _MATH.items()}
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
    """A tabular for the booktabs package, after its caption as a comment."""
    layout = "".join(
        "p{5cm}" if cells.str.len().max() > _WRAP_BEYOND else "l"
        for _, cells in table.shown.items()
    )
    head, *body = (
        " & ".join(map(_escape, cells)) + r" \\"
        for cells in (table.shown.columns, *table.shown.to_numpy())
    )
    lines = [f"% {_escape(' '.join(table.title.split()))}", rf"\begin{{tabular}}{{{layout}}}"]
    lines += [r"\toprule", head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}"]
    path.write_text("\n".join(lines) + "\n", "utf-8")


def _escape(text: str) -> str:
    return text.translate(_LATEX)
