"""A table of numbers as people save it: with a title, a header, row names or empty rows."""

import re
from pathlib import Path
from statistics import mode
from typing import NamedTuple

import numpy as np

from l12bench.common.checks import InputError, require_dense_fits
from l12bench.io.columns import (
    ROW_NAME_HEADERS,
    Columns,
    Table,
    bad_cell,
    choose_columns,
    column_label,
)
from l12bench.io.names import MEASUREMENT_NAMES, normalised
from l12bench.io.text_cells import (
    Row,
    decimal_mark,
    find_delimiter,
    is_integer,
    is_number,
    is_text,
    read_lines,
    split_rows,
    to_number,
)
from l12bench.linalg import Array

_SUMMARY_LABELS = {"total", "totals", "grand total", "sum", "mean", "average"}
_DECIMAL_COMMA_NUMBER = re.compile(r"\s*[-+]?\d+(,\d+)?([eE][-+]?\d+)?\s*")


class NoTable(InputError):
    """The text holds no row of numbers."""


class Grid(NamedTuple):
    """The rows of data, all of one length, and the columns among them that hold numbers."""

    body: list[Row]
    header: list[str]
    columns: Columns
    decimal: str


def read_table(path: Path, vector_length: int | None = None) -> tuple[Array, tuple[str, ...]]:
    """The values and, if there is a header, the names of their columns."""
    values, columns = read_cell_by_cell(path, vector_length)
    return values, columns.names


def read_cell_by_cell(path: Path, vector_length: int | None, drop: object = None) -> Table:
    """Read any spelling of a table, and name the place of any fault."""
    lines = read_lines(path)
    delimiter = delimiter_of(lines, vector_length)
    filled = [line for line in lines if line.strip()]
    width = sum(len(row.cells) for row in split_rows(filled[len(filled) // 2 :][:1], delimiter))
    require_dense_fits((len(filled), width))
    grid = find_grid(path, list(split_rows(lines, delimiter)), delimiter, vector_length, drop)
    return table_of(path, grid)


def delimiter_of(lines: list[str], vector_length: int | None) -> str:
    if vector_length not in (None, 2) and _is_column_with_decimal_commas(lines):
        return ";"
    return find_delimiter(lines)


def find_grid(
    path: object, rows: list[Row], delimiter: str, vector_length: int | None, drop: object
) -> Grid:
    """Tell the data from titles, the header, margins and columns of labels."""
    if not rows:
        raise NoTable(f"{path} holds no table of numbers")
    filled, padded_width = _filled_columns(rows), len(rows[-1].cells)
    trimmed = [Row(line, cells[filled.start : filled.stop]) for line, cells in rows]
    header, body = _split_header(path, trimmed, vector_length)
    width = mode(len(row.cells) for row in body)
    for row in body:
        if len(row.cells) != width:
            raise InputError(
                f"{path}, line {row.line}: expected {width} cells, found {len(row.cells)}, "
                f"the first of which is {row.cells[0][:40]!r}"
            )
    if header and len(header) == width - 1:  # R leaves out the corner above the row names
        header = ["", *header]
    # From here on a column has its place in the file, which is what users count.
    margin = [""] * filled.start
    header = header and margin + header
    body = [Row(line, margin + cells) for line, cells in body] if margin else body
    span = range(filled.start, filled.start + width)
    columns = choose_columns(
        path, header, span, body[0].cells, lambda j: [row.cells[j] for row in body], drop
    )
    columns = columns._replace(empty_first=bool(margin), empty_last=padded_width > span.stop)
    refuse_summary(path, body[-1].line, [body[-1].cells[j] for j in columns.left_out])
    decimal = decimal_mark([_kept(row, columns) for row in body], delimiter)
    if decimal is None:
        raise InputError(f"{path}: a comma may mark decimals or thousands; save it with points")
    return Grid(body, header, columns, decimal)


def refuse_summary(path: object, line: int, labels: list[str]) -> None:
    """Refuse a last row whose label, in a column that is left out, calls it a total."""
    if any(label.lower().rstrip(":") in _SUMMARY_LABELS for label in labels):
        raise InputError(f"{path}, line {line}: this row sums up the others; delete it")


def table_of(path: object, grid: Grid) -> Table:
    return Table(np.array([_numbers(path, row, grid) for row in grid.body]), grid.columns)


def _kept(row: Row, columns: Columns) -> Row:
    if len(columns.kept) == len(row.cells):
        return row
    return Row(row.line, [row.cells[j] for j in columns.kept])


def _names_b(cells: list[str]) -> bool:
    return any(normalised(cell) in MEASUREMENT_NAMES for cell in cells)


def _is_column_with_decimal_commas(lines: list[str]) -> bool:
    data = [line for line in lines if re.match(r"\s*[-+]?\d", line)]
    if not all(map(_DECIMAL_COMMA_NUMBER.fullmatch, data)):
        return False
    # 0,5 then 1,7 then 2,4 could as well be row numbers beside integers.
    leading = [line.partition(",")[0].strip() for line in data]
    return not any(leading == [str(start + i) for i in range(len(data))] for start in (0, 1))


def _filled_columns(rows: list[Row]) -> range:
    """Spreadsheets pad a table with empty columns, and some programs end lines on a delimiter."""
    left = min(next(j for j, cell in enumerate(cells) if cell) for _, cells in rows)
    right = max(next(j for j in reversed(range(len(cells))) if cells[j]) for _, cells in rows)
    return range(left, right + 1)


def _split_header(
    path: object, rows: list[Row], vector_length: int | None
) -> tuple[list[str], list[Row]]:
    """The header, empty if there is none, and the rows of data. Titles and comments go."""
    body = [row for row in rows if not row.cells[0].startswith("#") or _is_missing(row.cells[0])]
    width = mode(len(row.cells) for row in body[len(body) // 2 :]) if body else 0
    start = _first_data_row(body, width)
    if start is None:
        raise NoTable(f"{path} holds no table of numbers")
    body = body[start:]
    above = [row.cells for row in rows if row.line < body[0].line]
    if len(above) > 1 and _names_b(above[-2]) and not _names_b(above[-1]):
        above.pop()  # a row of units
    if above and len(above[-1]) in (width, width - 1) and 2 * above[-1].count("") < max(width, 3):
        return [above[-1][0].lstrip("# "), *above[-1][1:]], body
    if _is_header_of_numerals(body, vector_length):
        return body[0].cells, body[1:]
    return [], body


def _is_missing(cell: str) -> bool:
    """A spreadsheet's error value, which is data and not a comment."""
    return bool(re.fullmatch(r"#[A-Z/0]+[!?]?", cell)) and len(cell) > 3


def _first_data_row(rows: list[Row], width: int) -> int | None:
    """The first row that is data, even with a bad cell, rather than a title or a header."""
    fractional = any(is_number(c) and not is_integer(c) for r in rows[-9:] for c in r.cells)
    below_header = below_b = False
    for i, (_, cells) in enumerate(rows):
        if len(cells) < width - 1 and is_text(cells[0]):  # a title such as "Run 3, 2024"
            continue
        values = cells[1:] if len(cells) > 1 and is_text(cells[0]) else cells
        numbers, words = [c for c in values if is_number(c)], [c for c in values if is_text(c)]
        # Columns may be named by numerals, which show as integers above fractions.
        integers = all(map(is_integer, numbers))
        names_b = _names_b(cells if integers and len(cells) > 2 else words)
        like_header = len(words) > len(numbers) or (fractional and integers and bool(words))
        if numbers and (below_b or not (names_b or (like_header and not below_header))):
            return i
        below_header = all(cells[1:]) and len(cells) >= width - 1 and bool(words)
        below_b = names_b and all(cells[1:])
    return None


def _is_header_of_numerals(body: list[Row], vector_length: int | None) -> bool:
    """pandas numbers its columns from 0, and a header over row names has an empty corner."""
    first, rest = body[0].cells, body[1:]
    if not rest:
        return False
    if len(first) == 1:
        return first == ["0"] and len(rest) == vector_length
    labels = [row.cells[0] for row in rest]
    if normalised(first[0]) in ROW_NAME_HEADERS or len(first) == len(rest[0].cells) - 1:
        named_rows = all(map(is_text, labels)) or _count_up(labels)
        return named_rows and all(map(is_integer, first[1:]))
    integers = all(is_integer(cell) for row in rest for cell in row.cells)
    return first == [str(j) for j in range(len(first))] and len(first) > 2 and not integers


def _count_up(cells: list[str]) -> bool:
    return all(map(is_integer, cells)) and bool((np.diff(list(map(int, cells))) > 0).all())


def _numbers(path: object, row: Row, grid: Grid) -> Array:
    cells, decimal = _kept(row, grid.columns).cells, grid.decimal
    if decimal == "." and not any("_" in cell for cell in cells):
        try:
            values = np.array(cells, float)  # the usual case, at a tenth of the time
            if np.isfinite(values).all():
                return values
        except ValueError:
            pass
    numbers = [to_number(cell, decimal) for cell in cells]
    for j, cell, number in zip(grid.columns.kept, cells, numbers, strict=True):
        if number is None or not np.isfinite(number):
            place = f"{path}, line {row.line}"
            if number is None and is_number(cell):
                raise InputError(
                    f"{place}, {column_label(j, grid.header)}: {cell!r} does not use the table's "
                    f"decimal mark, {decimal!r}"
                )
            raise bad_cell(place, j, grid.header, cell, [row.cells[j] for row in grid.body])
    return np.array(numbers)
