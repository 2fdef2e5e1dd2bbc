"""A large, clean text table: its first lines show the layout, and NumPy's parser reads it all."""

import io
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from l12bench.common.checks import InputError, require_dense_fits
from l12bench.io.columns import DROPPED, Table, kind_of_labels
from l12bench.io.compression import open_unpacked, unpacked_chunks
from l12bench.io.text_cells import encoding_of, plain, split_rows
from l12bench.io.text_table import Grid, delimiter_of, find_grid, refuse_summary, table_of
from l12bench.linalg import Array

# Cell by cell takes twenty times the values' memory, which does not matter up to here.
_HEAD_CHARACTERS = 2**17
_HEAD_LINES = 5  # a title, a header, units and two rows, however long


def read_large_table(path: Path, vector_length: int | None, drop: object) -> Table | None:
    """The table that `read_cell_by_cell` would give, or None if it is small or not clean."""
    with open_unpacked(path) as stream:
        encoding = encoding_of(stream.read(_HEAD_CHARACTERS))
    with io.TextIOWrapper(open_unpacked(path), encoding) as text:
        try:
            head = _head(text)
            if not text.read(1):
                return None
            delimiter = delimiter_of(head, vector_length)
            rows = list(split_rows(head, delimiter))
            grid = find_grid(path, rows, delimiter, vector_length, drop)
            dtype, width = table_of(path, grid).values.dtype, len(rows[-1].cells)
        except ValueError:
            return None
        n_lines = _count_lines(path, width)
        if width == 1 and grid.body[0].cells == ["0"] and n_lines != vector_length:
            return None  # pandas's header over a vector, which only the whole length reveals
        skipped, grid = grid.body[0].line - 1, grid._replace(body=[])
        del head, rows
        text.seek(0)
        try:
            values = _parse(path, islice(text, skipped, None), grid, delimiter, width, dtype)
        except ValueError:
            return None
    return None if values is None else Table(values, grid.columns)


def _head(lines: Iterable[str]) -> list[str]:
    head, size = [], 0
    for line in lines:
        head.append(plain(line.rstrip("\n")))
        size += len(line)
        if size >= _HEAD_CHARACTERS and len(head) >= _HEAD_LINES:
            break
    return head


def _count_lines(path: Path, width: int) -> int:
    """Raises as soon as the lines so far are too many to hold."""
    feeds = returns = 0
    for chunk in unpacked_chunks(path):
        feeds, returns = feeds + chunk.count(b"\n"), returns + chunk.count(b"\r")
        require_dense_fits((max(feeds, returns), width))
    return max(feeds, returns)


def _parse(
    path: Path, lines: Iterable[str], grid: Grid, delimiter: str, width: int, dtype: np.dtype
) -> Array | None:
    # Unlike `usecols`, converters leave rows of another length an error.
    labels: dict[int, list[str]] = {j: [] for j in set(range(width)) - set(grid.columns.kept)}
    converters: dict[Any, Any] = {j: partial(_record, cells) for j, cells in labels.items()}
    values = np.loadtxt(
        _data_lines(lines, delimiter, grid.decimal),
        dtype,
        comments=None,
        delimiter=None if delimiter == " " else delimiter,
        converters=converters or None,
        quotechar='"',
        ndmin=2,
    )
    if values.shape[1] != width or not np.isfinite(values.sum(axis=0)).all():
        return None
    first = min((*grid.columns.kept, *grid.columns.left_out))
    for j, cells in labels.items():  # the whole column must bear out its first cells
        expected = grid.columns.left_out.get(j)
        if expected is None and any(cells):
            return None
        name = grid.header[j] if expected and grid.header else None
        if expected not in (None, DROPPED) and not kind_of_labels(name, j == first, cells):
            return None
    refuse_summary(path, len(values), [cells[-1] for cells in labels.values()])
    return values[:, list(grid.columns.kept)] if labels else values


def _record(cells: list[str], cell: str) -> float:
    cells.append(cell.strip())
    return 0.0


def _data_lines(lines: Iterable[str], delimiter: str, decimal: str) -> Iterator[str]:
    for line in lines:
        start = line.lstrip(f' \t\n"{delimiter}')[:1]
        if start == "#" or (decimal == "," and (delimiter == "," or "." in line)):
            raise InputError("a comment, or marks that only the careful reader tells apart")
        if start:
            yield line.replace(",", ".") if decimal == "," else line
