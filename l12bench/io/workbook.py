"""Excel workbooks, row by row."""

import warnings
import zipfile
from collections import deque
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from l12bench.common.checks import InputError
from l12bench.io.columns import find_columns
from l12bench.io.compression import CHUNK
from l12bench.io.limits import (
    LONGEST_SHEET_ROW,
    UNPACKED_WORKBOOK,
    require_unpacked_fits,
    with_short_lines,
)
from l12bench.io.text_cells import Row, text_of
from l12bench.io.text_table import NoTable, find_grid, table_of, with_decimal
from l12bench.io.variable import Variable, in_memory, unreadable

# The rows that show a sheet's layout: many cells, and enough for titles however wide it is.
_HEAD_CELLS, _HEAD_ROWS = 2**16, 32
_HEADER_ROWS = 9  # among which `drop` looks for its names
_LAST_ROW = 2**22  # four times Excel's own, as openpyxl walks through every empty row before it


def workbook_variables(path: Path, vector_length: int | None, drop: object) -> list[Variable]:
    """A variable for each visible sheet that holds a table. A formula counts as its saved value."""
    import openpyxl

    _require_within_limits(path)
    with path.open("rb") as stream, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # on styles that it cannot keep
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        found = [_variable(path, sheet, vector_length, drop, len(sheets) == 1) for sheet in sheets]
    variables = [variable for variable in found if variable is not None]
    faults = [variable.fault for variable in variables if variable.fault]
    if len(faults) == len(variables):
        raise faults[0] if faults else NoTable(f"{path} holds no table of numbers")
    return variables


def _require_within_limits(path: Path) -> None:
    """From the sizes that the archive declares, past which `zipfile` reads nothing."""
    with zipfile.ZipFile(path) as archive:
        parts = [part for part in archive.infolist() if "/media/" not in part.filename]
        size = sum(part.file_size for part in parts)
        require_unpacked_fits(size, path.stat().st_size, UNPACKED_WORKBOOK)
        for part in parts:
            if "/worksheets/" in part.filename and part.file_size > LONGEST_SHEET_ROW:
                with archive.open(part) as stream:
                    chunks = iter(partial(stream.read, CHUNK), b"")
                    deque(with_short_lines(chunks, (b"row ", b"row>"), LONGEST_SHEET_ROW), 0)


def _variable(
    path: Path, sheet: Any, vector_length: int | None, drop: object, is_alone: bool
) -> Variable | None:
    where, rows = f"{path}, sheet {sheet.title}", _rows(sheet)
    head = _head(rows)
    # `drop` is for the sheets that have such columns; a name in none is still an error.
    own = drop if is_alone or any(_has(row, drop) for row in head[:_HEADER_ROWS]) else None
    try:
        grid = find_grid(where, head, "\t", vector_length, own)._replace(width=None)
        grid = with_decimal(where, grid, grid.body, "\t")
        return in_memory(sheet.title, table_of(where, grid, rows))
    except NoTable:
        return None
    except InputError as fault:
        return unreadable(sheet.title, fault, (len(head), len(head[0].cells)))


def _has(row: Row, drop: object) -> bool:
    return drop is not None and all(find_columns(drop, row.cells, range(len(row.cells))))


def _rows(sheet: Any) -> Iterator[Row]:
    """Those that are not empty, each up to its last filled cell."""
    sheet.reset_dimensions()  # the declared ones may be anything
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if line > _LAST_ROW:
            raise ValueError(f"sheet {sheet.title} has rows far past Excel's last")
        if values.count(None) < len(values):
            cells = list(map(text_of, values))
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(line, cells)


def _head(rows: Iterator[Row]) -> list[Row]:
    """The first rows, filled up to one length. A stray cell far to the right does not widen all."""
    head, width = [], 0
    for row in rows:
        head.append(row)
        wider = max(width, len(row.cells))
        if len(head) > _HEAD_ROWS and len(head) * wider > _HEAD_CELLS:
            break
        width = wider
    return [Row(line, cells + [""] * (width - len(cells))) for line, cells in head]
