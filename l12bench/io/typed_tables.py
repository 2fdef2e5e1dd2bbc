"""Tables whose cells have types: Excel workbooks and Parquet files."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from l12bench.common.checks import InputError, require_dense_fits
from l12bench.io.columns import Table, bad_cell, choose_columns, find_columns
from l12bench.io.text_cells import Row, plain, to_number
from l12bench.io.text_table import NoTable, find_grid, table_of
from l12bench.io.variable import Variable, in_memory


def _text(cell: object) -> str:
    """A float's text gives it back exactly."""
    return "" if cell is None else plain(str(cell)).strip()


def workbook_variables(path: Path, vector_length: int | None, drop: object) -> list[Variable]:
    """A variable for each visible sheet that holds a table. A formula counts as its saved value."""
    import openpyxl

    with path.open("rb") as stream, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # on styles that it cannot keep
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        sheets = {s.title: _rows(s) for s in book.worksheets if s.sheet_state == "visible"}
    variables, faults = [], []
    for title, rows in sheets.items():
        where = f"{path}, sheet {title}"
        # `drop` is for the sheets that have such columns; a name in none is still an error.
        own = drop if len(sheets) == 1 or any(_has(row, drop) for row in rows[:9]) else None
        try:
            grid = find_grid(where, rows, "\t", vector_length, own)
            variables.append(in_memory(title, table_of(where, grid)))
        except NoTable:
            continue
        except InputError as fault:
            faults.append(fault)
            variables.append(_faulty(title, rows, fault))
    if len(faults) == len(variables):
        raise faults[0] if faults else NoTable(f"{path} holds no table of numbers")
    return variables


def _has(row: Row, drop: object) -> bool:
    return drop is not None and all(find_columns(drop, row.cells, range(len(row.cells))))


def _faulty(title: str, rows: list[Row], fault: InputError) -> Variable:
    """A sheet's fault matters only if the sheet is used."""

    def load() -> Any:
        raise fault

    return Variable(title, (len(rows), len(rows[0].cells)), load, fault=fault)


def _rows(sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # the declared ones may be anything
    rows, width = [], 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells = [_text(value) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(line, cells))
            width = max(width, len(cells))
            require_dense_fits((len(rows), width))
    return [Row(line, cells + [""] * (width - len(cells))) for line, cells in rows]


def parquet_variables(path: Path, drop: object) -> Iterator[Variable]:
    from pyarrow import parquet

    with parquet.ParquetFile(path) as file:
        require_dense_fits((file.metadata.num_rows, file.metadata.num_columns))
        index = (file.schema_arrow.pandas_metadata or {}).get("index_columns", [])
        table = file.read([name for name in file.schema_arrow.names if name not in index])
    if not (table.num_rows and table.num_columns):
        return
    header = table.column_names

    def cells_of(j: int) -> list[str]:
        return [_text(cell) for cell in table.column(j).to_pylist()]

    first_row = [_text(column[0].as_py()) for column in table.columns]
    columns = choose_columns(path, header, range(len(header)), first_row, cells_of, drop)
    values = np.empty((table.num_rows, len(columns.kept)), order="F")
    for k, j in enumerate(columns.kept):
        numbers = table.column(j).to_numpy()
        if numbers.dtype.kind not in "biuf":  # decimals, or numbers kept as text
            parsed = (to_number(cell, ".") for cell in cells_of(j))
            numbers = np.array([v if isinstance(v, float) else np.nan for v in parsed])
        for row in np.flatnonzero(~np.isfinite(numbers))[:1]:
            raise bad_cell(f"{path}, row {row + 1}", j, header, cells_of(j)[row], cells_of(j))
        values[:, k] = numbers
    yield in_memory(path.stem, Table(values, columns))
