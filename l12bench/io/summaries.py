"""Rows under a table that sum up the others, by their names and by their values."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from l12bench.common.checks import InputError
from l12bench.io.columns import Table
from l12bench.linalg import Array

LAST_ROWS = 10  # that may be summaries: pandas' describe adds eight
_LABELS = {"total", "totals", "grand total", "sum", "mean", "average"}
_STATISTICS: list[tuple[str, Callable[[Array], Any]]] = [
    ("sum", np.sum),
    ("mean", np.mean),
    ("standard deviation", np.std),
    ("standard deviation", lambda column: column.std(ddof=1)),
    ("variance", np.var),
    ("variance", lambda column: column.var(ddof=1)),
    ("standard error", lambda column: column.std(ddof=1) / len(column) ** 0.5),
    ("minimum", np.min),
    ("maximum", np.max),
    ("range", np.ptp),
    ("median", np.median),
    ("count", len),
]
_MOST_COLUMNS = 40  # more would not add to the evidence
_CHANCE = 1e-6  # that a row of data matches: a table has some 600 opportunities
_FAR_OUT = 0.01  # the chance of a cell far outside its column, whatever its digits
_DIGITS = 10  # past these, a sum depends on the order of its terms


def refuse_summary(path: object, line: int, labels: list[str]) -> None:
    """Refuse a row whose label, in a column that is left out, calls it a total."""
    if any(label.lower().rstrip(":") in _LABELS for label in labels):
        raise InputError(f"{path}, line {line}: this row sums up the others; delete it")


def without_summary(table: Table) -> Table:
    """Refuse a table that ends in statistics of its columns, whatever they are called.

    A bare matrix only gets a note: the sum of its rows may well be a measurement.
    """
    if table.origin is None or not (found := _summary(table.values)):
        return table
    place = f"{table.origin.where} {table.origin.lines[found[0]]}"
    if table.columns.left_out or table.origin.labels:
        raise InputError(f"{place}: this row sums up the others, as their {found[1]}; delete it")
    note = (
        f"{place} is the {found[1]} of the rows above. It is read as data: delete it if it is "
        "not, with any other summaries below it."
    )
    return table._replace(columns=table.columns._replace(notes=(*table.columns.notes, note)))


def _summary(values: Array) -> tuple[int, str] | None:
    """The first row that is a statistic of those above the summaries, and which statistic."""
    m, n = values.shape
    columns = np.ascontiguousarray(values[:, :: -(-n // _MOST_COLUMNS) or 1].T.real)
    starts = range(max(m - LAST_ROWS, 3), m)
    found = (
        (int(row), name)
        for start in starts
        for name, statistic in _STATISTICS
        for row in _rows_with(statistic, columns, start)
    )
    return min(found, default=None)


@np.errstate(all="ignore")
def _rows_with(statistic: Callable[[Array], Any], columns: Array, start: int) -> Array:
    """Those from `start` on that have this statistic of the rows above, and not by chance."""
    rows, met = np.arange(start, columns.shape[1]), []
    for column in columns:
        above, cells = column[:start], column[rows]
        if len(known := above if math.isfinite(above.sum()) else above[np.isfinite(above)]) < 3:
            continue
        # The rows above may have been rounded since, and a sum gathers their errors.
        value, growth = statistic(known), 1 + (statistic is np.sum) * len(known) ** 0.5
        slack = 2 * growth * np.array(list(map(_rounding, cells)))
        fits = np.isnan(cells) | (np.abs(cells - value) <= slack)
        if not (rows := rows[fits]).size:
            return rows
        met.append((column, value, 2 * growth))
    chance, twins, previous = np.ones(len(rows)), np.True_, np.arange(start)
    for column, value, units in met:
        above, slack = column[:start], units * np.array(list(map(_rounding, column[rows])))
        chance *= np.nan_to_num(_chance(above, previous, value, slack), nan=1).clip(max=1)
        twins, previous = twins & (above == value), above
    return rows[(chance < _CHANCE) & ~twins.any()]


def _chance(column: Array, previous: Array, value: float, slack: Array) -> Any:
    """That a cell of data lies this near to the value, given its neighbour in the row."""
    both = np.isfinite(column + previous)
    if both.sum() < 3:
        return 1.0
    column, middle, width = column[both], np.median(column[both]), np.ptp(column[both])
    if np.isclose(2 * value, column.min() + column.max(), 1e-3, 1e-9 * width):
        return 1.0  # a constant, or a design's centre point
    spread = column.std() * np.sqrt(1 - np.corrcoef(column, previous[both])[0, 1] ** 2)
    repeats = np.count_nonzero(column == value)  # an extreme is one of the values
    chance = np.maximum(2 * slack / spread, (repeats > 1) * repeats / len(column))
    return np.minimum(chance, _FAR_OUT) if abs(value - middle) > 2 * width else chance


def _rounding(value: float) -> float:
    """Half a unit of its last decimal."""
    if not np.isfinite(value):
        return np.nan
    digits, _, exponent = f"{value:.{_DIGITS - 1}e}".partition("e")
    last = int(exponent) - len(digits.rstrip("0").partition(".")[2])
    return 0.5 * 10.0 ** min(last, max(int(exponent) - _DIGITS + 1, 0))
