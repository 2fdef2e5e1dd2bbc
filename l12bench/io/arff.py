"""ARFF, the format of Weka and OpenML, through liac-arff.

SciPy's reader takes neither sparse rows nor string attributes, and both are common.
"""

import re
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

from l12bench.common.checks import InputError, require_dense_fits
from l12bench.io.compression import unpacked_chunks
from l12bench.io.optional import reader_library
from l12bench.io.table_builder import grid_of
from l12bench.io.text_cells import Row, line_blocks, text_of
from l12bench.io.text_table import NoTable, table_of
from l12bench.io.variable import Variable, in_memory

_HEAD_CELLS = 2**16  # enough to tell which columns hold numbers
_ATTRIBUTE = re.compile(
    r"""@attribute\s+("[^"]*"|'(?:\\.|[^'\\])*'|[^\s{]+)\s*(\{.*\}|\w+)""", re.IGNORECASE
)
_PLAIN_TYPES = ("numeric", "real", "integer", "string", "date")


def is_arff(head: str) -> bool:
    lines = (line.strip().lower() for line in head.splitlines())
    return next((line for line in lines if line[:1] not in ("", "%")), "").startswith("@relation")


class _Lines:
    """The file's lines, with every type but the nominal one declared as a string.

    liac-arff would refuse dates, cut 1.5 to 1 in an integer column, and name no bad cell.
    """

    def __init__(self, path: Path) -> None:
        self._path, self.number = path, 0
        self.types: list[str] = []

    def __iter__(self) -> Iterator[str]:
        for line in map(str.strip, chain.from_iterable(line_blocks(self._path))):
            self.number += 1
            if match := _ATTRIBUTE.match(line):
                self.types.append(match[2].lower())
                kind = "string" if self.types[-1] in _PLAIN_TYPES else match[2]
                line = f"@attribute {match[1]} {kind}"
            yield "@relation table" if line[:9].lower() == "@relation" else line


def arff_variables(path: Path, drop: object) -> Iterator[Variable]:
    """One dense table. A nominal attribute is data if its levels are numbers."""
    arff = reader_library("arff", "liac-arff", "ARFF files")
    n_lines = sum(chunk.count(b"\n") for chunk in unpacked_chunks(path))  # and check the limits
    lines = _Lines(path)
    try:
        content = arff.load(iter(lines), return_type=arff.DENSE_GEN)
        header = [name for name, _ in content["attributes"]]
        way_out = "Save a sparse table as LIBSVM text or MatrixMarket"
        require_dense_fits((n_lines - lines.number, len(header)), way_out=way_out)
        rows = (
            Row(lines.number, ["?" if cell is None else text_of(cell) for cell in cells])
            for cells in content["data"]
        )
        head = list(islice(rows, 1 + _HEAD_CELLS // len(header)))
        if not head:
            raise NoTable(f"{path} holds no table of numbers")
        dates = [j for j, kind in enumerate(lines.types) if kind == "date"]
        grid = grid_of(path, header, head, range(len(header)), drop, dates)
        yield in_memory(path.stem, table_of(path, grid, rows))
    except arff.ArffException as error:
        cause = {
            arff.BadDataFormat: f"expected a value for each of {len(lines.types)} attributes",
            arff.BadNominalValue: "a value is none of the levels that its attribute declares",
            arff.BadAttributeType: "the type must be numeric, nominal, string or date",
            arff.BadAttributeName: "two attributes have this name",
        }.get(type(error), "expected @relation, each @attribute, @data, and rows without weights")
        raise InputError(f"{path}, line {lines.number}: {cause}") from None
