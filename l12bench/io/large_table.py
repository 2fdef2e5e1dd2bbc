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
from l12bench.io.text_cells import Row, all_rows, is_missing, line_blocks, split_rows
from l12bench.io.text_table import (
    NoTable,
    delimiter_of,
    find_grid,
    quoted_gaps,
    with_decimal,
)

# Cell by cell takes twenty times the values' memory, which does not matter up to here.
_HEAD_CHARACTERS = 2**17
_HEAD_LINES = 5  # a title, a header, units and two rows, however long
_MOST_HEAD_LINES = 2**13  # however short, or empty
_LONGER_HEADS = (1, 8, 64)  # for a table that starts after many comments
_SWAPPED_MARKS = str.maketrans(",.", ".,")


def read_large_table(path: Path, vector_length: int | None, drop: object) -> Table | None:
    """The table that `read_cell_by_cell` would give, or None if it is small."""
    n_lines, marks = _survey(path)
    for factor in _LONGER_HEADS:
        head = _head(path, factor)
        if head is None:
            return None
        delimiter = delimiter_of(head, vector_length)
        rows = list(split_rows(head, delimiter))
        try:
            # The last row may be cut off within a quoted cell.
            grid = find_grid(path, rows[:-1], delimiter, vector_length, drop)
            break
        except NoTable:
            if factor == _LONGER_HEADS[-1]:
                raise
    del head, rows
    require_dense_fits((n_lines, len(grid.columns.kept)))
    # Without one of these, the decimal mark can only be a point.
    if marks & set({",": '"', ";": ",."}.get(delimiter, ",")):
        done = grid.body[-1].line
        later = all_rows(
            islice(chain.from_iterable(line_blocks(path)), done, None), delimiter, done
        )
        grid = with_decimal(path, grid, chain(grid.body, later), delimiter)
    return _read_blocks(path, grid, delimiter)


def _head(path: Path, factor: int) -> list[str] | None:
    """The first lines, or None if there are no others."""
    head: list[str] = []
    size = filled = 0
    for line in chain.from_iterable(line_blocks(path)):
        is_enough = size >= factor * _HEAD_CHARACTERS and filled > factor * _HEAD_LINES
        if is_enough or len(head) >= factor * _MOST_HEAD_LINES:
            return head
        head.append(line)
        size, filled = size + len(line) + 1, filled + bool(line)
    return None


def _survey(path: Path) -> tuple[int, set[str]]:
    """The number of lines, and which marks occur. It refuses a file past the limits unparsed."""
    feeds = returns = 0
    marks: set[str] = set()
    for chunk in unpacked_chunks(path):
        codes = np.frombuffer(chunk, np.uint8)  # many times faster than `bytes.count`
        feeds += int(np.count_nonzero(codes == ord("\n")))
        returns += int(np.count_nonzero(codes == ord("\r")))
        marks.update(mark for mark in '",.' if mark not in marks and ord(mark) in chunk)
    return max(feeds, returns), marks


def _read_blocks(path: Path, grid: Grid, delimiter: str) -> Table:
    blocks, gaps = line_blocks(path), set[int]()
    builder = TableBuilder(path, grid._replace(quoted_gaps=gaps))
    builder.add_rows(grid.body)
    passed, done = 0, grid.body[-1].line  # the lines that `blocks` gave, and those that are read
    ahead: list[list[str]] = []

    def further_lines() -> Iterator[str]:
        """For a quoted cell that runs on past its block."""
        for block in blocks:
            ahead.append(block)
            yield from block

    while block := ahead.pop(0) if ahead else next(blocks, None):
        if grid.vector_length:
            gaps.update(quoted_gaps(block, passed))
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
    texts: dict[int, list[str]] = {j: [] for j in builder.textual}
    converters: dict[Any, Any] = {j: partial(_record, cells, marks) for j, cells in texts.items()}
    converters |= dict.fromkeys(builder.gaps, _number_or_gap)  # where one gap was, more will be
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


def _number_or_gap(cell: str) -> float:
    if "_" in cell:  # which Python would skip
        raise ValueError(cell)
    try:
        return float(cell)
    except ValueError:
        if is_missing(cell.strip()):
            return np.nan
        raise


def _record(cells: list[str], marks: dict[int, int], cell: str) -> float:
    cells.append((cell.translate(marks) if marks else cell).strip())
    return 0.0
