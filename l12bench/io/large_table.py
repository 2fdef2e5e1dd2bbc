"""A large text table: its first lines show the layout, and NumPy's parser reads the rest.

It goes block by block, so a block that the parser refuses is the only one read cell by cell.
"""

from collections.abc import Iterator
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

from l12bench.common.checks import require_dense_fits
from l12bench.io.columns import Table
from l12bench.io.compression import unpacked_chunks
from l12bench.io.table_builder import Grid, TableBuilder
from l12bench.io.text_cells import Row, all_rows, line_blocks, split_rows
from l12bench.io.text_table import (
    NoTable,
    delimiter_of,
    find_grid,
    is_one_column,
    with_decimal,
    with_gaps_marked,
)

# Cell by cell takes twenty times the values' memory, which does not matter up to here.
_HEAD_CHARACTERS = 2**17
_HEAD_LINES = 5  # a title, a header, units and two rows, however long
_LONGER_HEADS = (1, 8, 64)  # for a table that starts after many comments
_SWAPPED_MARKS = str.maketrans(",.", ".,")


def read_large_table(path: Path, vector_length: int | None, drop: object) -> Table | None:
    """The table that `read_cell_by_cell` would give, or None if it is small."""
    for factor in _LONGER_HEADS:
        head = _head(path, factor)
        if head is None:
            return None
        delimiter = delimiter_of(head, vector_length)
        one_column = is_one_column(head, delimiter)
        rows = list(split_rows(with_gaps_marked(head) if one_column else head, delimiter))
        try:
            # The last row may be cut off within a quoted cell.
            grid = find_grid(path, rows[:-1], delimiter, vector_length, drop)
            break
        except NoTable:
            if factor == _LONGER_HEADS[-1]:
                raise
    del head, rows
    has_commas = _survey(path, len(grid.columns.kept), b'"' if delimiter == "," else b",")
    if has_commas:
        later = islice(chain.from_iterable(line_blocks(path)), grid.body[-1].line, None)
        grid = with_decimal(path, grid, chain(grid.body, all_rows(later, delimiter)), delimiter)
    blocks = map(with_gaps_marked, line_blocks(path)) if one_column else line_blocks(path)
    return _read_blocks(path, blocks, grid, delimiter)


def _head(path: Path, factor: int) -> list[str] | None:
    """The first lines, or None if there are no others."""
    head: list[str] = []
    size = filled = 0
    for line in chain.from_iterable(line_blocks(path)):
        has_rows = filled > factor * _HEAD_LINES or len(head) >= factor * _HEAD_CHARACTERS
        if size >= factor * _HEAD_CHARACTERS and has_rows:
            return head
        head.append(line)
        size, filled = size + len(line) + 1, filled + bool(line)
    return None


def _survey(path: Path, width: int, mark: bytes) -> bool:
    """Refuse a file past any limit before it is parsed. Returns whether it holds the mark."""
    feeds = returns = 0
    has_mark = False
    for chunk in unpacked_chunks(path):
        codes = np.frombuffer(chunk, np.uint8)
        feeds += int(np.count_nonzero(codes == ord("\n")))
        returns += int(np.count_nonzero(codes == ord("\r")))
        require_dense_fits((max(feeds, returns), width))
        has_mark = has_mark or mark in chunk
    return has_mark


def _read_blocks(path: Path, blocks: Iterator[list[str]], grid: Grid, delimiter: str) -> Table:
    builder = TableBuilder(path, grid)
    builder.add_rows(grid.body)
    passed, done = 0, grid.body[-1].line  # the lines that `blocks` gave, and those that are read
    ahead: list[list[str]] = []

    def further_lines() -> Iterator[str]:
        """For a quoted cell that runs on past its block."""
        for block in blocks:
            ahead.append(block)
            yield from block

    while block := ahead.pop(0) if ahead else next(blocks, None):
        lines, passed = block[max(done - passed, 0) :], passed + len(block)
        if not any(lines) or _parse(builder, lines, done, grid, delimiter):
            done = max(done, passed)
            continue
        rows: list[Row] = []
        for row in all_rows(chain(lines, *ahead, further_lines()), delimiter, done):
            rows.append(row)
            if row.line >= passed:
                break
        builder.add_rows(rows)
        done = rows[-1].line
    return builder.table()


def _parse(builder: TableBuilder, lines: list[str], done: int, grid: Grid, delimiter: str) -> bool:
    """Give the builder these lines, which follow line `done`, if NumPy can read them."""
    blanks = f' \t"{delimiter}'
    starts = [line.lstrip(blanks)[:1] for line in lines]
    filled = [i for i, start in enumerate(starts) if start]
    if "#" in starts or not filled or any(line.count('"') % 2 for line in lines if '"' in line):
        return False
    marks = _SWAPPED_MARKS if grid.decimal == "," else {}
    # Unlike `usecols`, converters leave rows of another length an error.
    texts: dict[int, list[str]] = {
        j: [] for j in set(range(grid.width or 0)) - set(builder.numeric)
    }
    converters: dict[Any, Any] = {j: partial(_record, cells, marks) for j, cells in texts.items()}
    try:
        values = np.loadtxt(
            [lines[i].translate(marks) if marks else lines[i] for i in filled],
            builder.dtype,
            comments=None,
            delimiter=None if delimiter == " " else delimiter.translate(marks),
            converters=converters or None,
            quotechar='"',
            ndmin=2,
        )
    except ValueError:
        return False
    if values.shape != (len(filled), grid.width):
        return False
    numbers = values[:, builder.numeric] if texts else values
    builder.add_block(numbers, done + 1 + np.array(filled), texts)
    return True


def _record(cells: list[str], marks: dict[int, int], cell: str) -> float:
    cells.append((cell.translate(marks) if marks else cell).strip())
    return 0.0
