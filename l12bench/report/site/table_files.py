"""Tables as CSV and LaTeX, in which names stay text."""

from pathlib import Path
from typing import Any

import pandas as pd

from l12bench.report.exhibits.base import Table
from l12bench.report.site.latex import table_source

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _inert(cell: Any) -> Any:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe leads."""
    return (
        f"'{cell}"
        if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS)
        else cell
    )


def csv_text(data: pd.DataFrame) -> str:
    data = data.rename(columns=_inert)
    for place, kind in enumerate(data.dtypes):
        if not pd.api.types.is_numeric_dtype(kind):
            data.isetitem(place, data.iloc[:, place].map(_inert))
    return data.to_csv(index=False)


def save_csv(table: Table, path: Path) -> None:
    path.write_text(csv_text(table.data), "utf-8", newline="")


def save_latex(table: Table, path: Path) -> None:
    path.write_text(table_source(table), "utf-8")
