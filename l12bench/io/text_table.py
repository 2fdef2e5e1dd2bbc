"""A table of numbers as people save it: with a title, a header, row names or empty rows."""

import re
from pathlib import Path
from statistics import mode

import numpy as np

from l12bench.checks import InputError, require_dense_fits
from l12bench.io.names import MEASUREMENT_NAMES, normalised
from l12bench.io.text_cells import (
    Row,
    decimal_mark,
    find_delimiter,
    is_number,
    read_lines,
    split_rows,
    to_number,
)
from l12bench.linalg import Array

_MISSING = {"", "na", "n/a", "#n/a", "null", "none", "?", "-"}
_ROW_NAME_HEADERS = {"", "id", "index", "row", "rowname", "name", "unnamed:0", "#"}
_SUMMARY_LABELS = {"total", "totals", "grand total", "sum", "mean", "average"}
_DECIMAL_COMMA_NUMBER = re.compile(r"\s*[-+]?\d+(,\d+)?([eE][-+]?\d+)?\s*")


def read_table(path: Path, vector_length: int | None = None) -> tuple[Array, tuple[str, ...]]:
    """The values and, if there is a header, the names of their columns."""
    lines = read_lines(path)
    delimiter = find_delimiter(lines)
    if vector_length not in (None, 2) and _is_column_with_decimal_commas(lines):
        delimiter = ";"
    filled = [line for line in lines if line.strip()]
    width = sum(len(row.cells) for row in split_rows(filled[len(filled) // 2 :][:1], delimiter))
    require_dense_fits((len(filled), width))

    rows = _without_empty_margins(list(split_rows(lines, delimiter)))
    header, body = _split_header(path, rows, vector_length)
    width = mode(len(row.cells) for row in body)
    for row in body:
        if len(row.cells) != width:
            raise InputError(
                f"{path}, line {row.line}: expected {width} cells, found {len(row.cells)}"
            )
    if header and len(header) == width - 1:  # R leaves out the corner above the row names
        header = ["", *header]
    kept = [j for j in range(width) if width == 1 or not _holds_row_names(j, header, body)]
    line, last = body[-1]
    if any(last[j].lower().rstrip(":") in _SUMMARY_LABELS for j in range(width) if j not in kept):
        raise InputError(f"{path}, line {line}: this row sums up the others; delete it")
    body = [Row(line, [cells[j] for j in kept]) for line, cells in body]
    decimal = decimal_mark(body, delimiter)
    if decimal is None:
        raise InputError(f"{path}: a comma may mark decimals or thousands; save it with points")
    values = [_numbers(path, row, decimal, header, kept) for row in body]
    return np.array(values), tuple(header[j] for j in kept) if header else ()


def _is_text(cell: str) -> bool:
    return cell.lower() not in _MISSING and not is_number(cell)


def _names_b(cells: list[str]) -> bool:
    return any(normalised(cell) in MEASUREMENT_NAMES for cell in cells)


def _is_integer(cell: str) -> bool:
    return cell.lstrip("-").isdecimal()


def _is_column_with_decimal_commas(lines: list[str]) -> bool:
    data = [line for line in lines if re.match(r"\s*[-+]?\d", line)]
    if not all(map(_DECIMAL_COMMA_NUMBER.fullmatch, data)):
        return False
    # 0,5 then 1,7 then 2,4 could as well be row numbers beside integers.
    leading = [line.partition(",")[0].strip() for line in data]
    return not any(leading == [str(start + i) for i in range(len(data))] for start in (0, 1))


def _without_empty_margins(rows: list[Row]) -> list[Row]:
    """Spreadsheets pad a table with empty columns, and some programs end lines on a delimiter."""
    filled = [[j for j, cell in enumerate(row.cells) if cell] for row in rows]
    left, right = min((f[0] for f in filled), default=0), max((f[-1] for f in filled), default=0)
    return [Row(line, cells[left : right + 1]) for line, cells in rows]


def _split_header(
    path: Path, rows: list[Row], vector_length: int | None
) -> tuple[list[str], list[Row]]:
    """The header, empty if there is none, and the rows of data. Titles and comments go."""
    body = [row for row in rows if not row.cells[0].startswith("#") or _is_missing(row.cells[0])]
    width = mode(len(row.cells) for row in body[len(body) // 2 :]) if body else 0
    start = _first_data_row(body, width)
    if start is None:
        raise InputError(f"{path} holds no table of numbers")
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
    fractional = any(is_number(c) and not _is_integer(c) for r in rows[-9:] for c in r.cells)
    below_header = below_b = False
    for i, (_, cells) in enumerate(rows):
        if len(cells) < width - 1 and _is_text(cells[0]):  # a title such as "Run 3, 2024"
            continue
        values = cells[1:] if len(cells) > 1 and _is_text(cells[0]) else cells
        numbers, words = [c for c in values if is_number(c)], [c for c in values if _is_text(c)]
        # Columns may be named by numerals, which show as integers above fractions.
        integers = all(map(_is_integer, numbers))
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
    if normalised(first[0]) in _ROW_NAME_HEADERS or len(first) == len(rest[0].cells) - 1:
        named_rows = all(map(_is_text, labels)) or _count_up(labels)
        return named_rows and all(map(_is_integer, first[1:]))
    integers = all(_is_integer(cell) for row in rest for cell in row.cells)
    return first == [str(j) for j in range(len(first))] and len(first) > 2 and not integers


def _count_up(cells: list[str]) -> bool:
    return all(map(_is_integer, cells)) and bool((np.diff(list(map(int, cells))) > 0).all())


def _holds_row_names(column: int, header: list[str], body: list[Row]) -> bool:
    if column and not _is_text(body[0].cells[column]):
        return False
    labels = [row.cells[column] for row in body]
    if header and normalised(header[column]) in _ROW_NAME_HEADERS:
        return all(_is_integer(label) or not is_number(label) for label in labels)
    # Further right, repeated words are a category, which is data and must not vanish.
    distinct = column == 0 or len(set(labels)) == len(labels) > 1
    return distinct and any(map(_is_text, labels)) and not any(map(is_number, labels))


def _numbers(path: Path, row: Row, decimal: str, header: list[str], columns: list[int]) -> Array:
    if decimal == "." and not any("_" in cell for cell in row.cells):
        try:
            values = np.array(row.cells, float)  # the usual case, at a tenth of the time
            if np.isfinite(values).all():
                return values
        except ValueError:
            pass
    numbers = [to_number(cell, decimal) for cell in row.cells]
    for j, cell, number in zip(columns, row.cells, numbers, strict=True):
        if number is None or not np.isfinite(number):
            name = f" ({header[j]})" if header and header[j] else ""
            fault = f"{cell[:40]!r} is not a finite number" if cell else "the cell is empty"
            if number is None and is_number(cell):
                fault = f"{cell!r} does not use the table's decimal mark, {decimal!r}"
            raise InputError(f"{path}, line {row.line}, column {j + 1}{name}: {fault}")
    return np.array(numbers)
