"""Files past the limits are refused soon and in little memory, and a bad cell costs little."""

import bz2
import gzip
import io
import lzma
import re
import sys
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pytest
from forked import run_forked
from helpers import ROOT

from l12bench.common.checks import MEMORY_VARIABLE, InputError
from l12bench.io import limits, table_builder
from l12bench.io.problem import read_problem

# The caps are on processor time and on growth, so neither a busy machine nor a library counts.
UNDER_CAPS = """
import re, resource, sys
import openpyxl, rdata
from l12bench import InputError
from l12bench.io.problem import read_problem
size = 1024 * int(re.search(r"VmSize:\\s*(\\d+)", open("/proc/self/status").read())[1])
resource.setrlimit(resource.RLIMIT_AS, (size + 2**29,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (45, 45))
try:
    read_problem(sys.argv[1], b="last")
except InputError as error:
    print(error)
"""
PIECE = 2**22


def packed(start, unit, mebibytes=2560, module=gzip):
    """Archives may be joined, so a huge one is quick to make."""
    piece = module.compress(unit * (PIECE // len(unit)))
    return module.compress(start) + piece * (mebibytes * 2**20 // PIECE)


def workbook(start, unit, mebibytes, end=b""):
    plain, huge = io.BytesIO(), io.BytesIO()
    book = openpyxl.Workbook()
    book.active.append([1, 2])
    book.save(plain)
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(huge, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            before, mark, after = old.read(name).partition(b"</sheetData>")
            with new.open(name, "w") as part:
                part.write(before + start * bool(mark))
                for _ in range(mebibytes * bool(mark)):
                    part.write(unit * (2**20 // len(unit)))
                part.write(end * bool(mark) + mark + after)
    return huge.getvalue()


CELL, NUMBERS = b"<c><v>1</v></c>", b"1.000000000000000000e+00," * 9 + b"1\n"
LONG_LINE, TOO_LARGE = "a line longer than the limit of 64 MiB", "unpacks to more than"
HUGE = {
    "index.svm": (lambda: b"1 1:1 400000000:2\n2 2:1\n", "limit of 16,777,216 empty"),
    "index.mtx": (
        lambda: b"%%MatrixMarket matrix coordinate real general\n400000000 3 1\n1 1 1\n",
        "limit of 16,777,216 empty",
    ),
    "line.csv.gz": (lambda: packed(b"", b"1,"), LONG_LINE),
    "line.csv.bz2": (lambda: packed(b"1", b"1", module=bz2), LONG_LINE),
    "line.csv.xz": (lambda: packed(b"p,y\n1,2\n", b"1", module=lzma), LONG_LINE),
    "line.csv": (lambda: b"1" * 65 * 2**20, LONG_LINE),
    "line.svm.gz": (lambda: packed(b"1 1:1 2:1\n1", b" 1:1"), LONG_LINE),
    "line.arff.gz": (lambda: packed(b"@relation r\n", b"1,"), LONG_LINE),
    "cells.csv.gz": (lambda: packed(b"", b"1,", 60), "limit of 4,194,304 cells"),
    "rows.csv.gz": (lambda: packed(b"", NUMBERS), TOO_LARGE),
    "empty.csv.gz": (lambda: packed(b"", b"\n"), TOO_LARGE),
    "rows.mtx.gz": (
        lambda: packed(b"%%MatrixMarket matrix array real general\n", b"1\n"),
        TOO_LARGE,
    ),
    "zeros.rds": (lambda: packed(b"X\n\0\0\0\3\0", b"\0"), TOO_LARGE),
    "rows.xlsx": (lambda: workbook(b"", b"<row>" + CELL * 99 + b"</row>", 100), TOO_LARGE),
    "row.xlsx": (lambda: workbook(b"<row>", CELL, 60, b"</row>"), "line longer.* 16 MiB"),
    "far.xlsx": (lambda: workbook(b'<row r="9999999999"/>', b"", 0), "past Excel's last"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on the address space")
@pytest.mark.parametrize("name", HUGE)
def test_a_file_past_the_limits_is_refused_under_caps(name, tmp_path):
    make, message = HUGE[name]
    (tmp_path / name).write_bytes(make())
    variables = {"PYTHONPATH": str(ROOT)}
    _, printed = run_forked("-c", UNDER_CAPS, name, cwd=tmp_path, env=variables)
    assert re.match(f"{name}.*{message}", printed), printed


def test_the_memory_limit_raises_the_others(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_CELLS", 100)
    np.savetxt(tmp_path / "t.txt", np.ones((3, 150)))
    with pytest.raises(InputError, match=f"100 cells.*{MEMORY_VARIABLE}"):
        read_problem(tmp_path / "t.txt", b="last")
    monkeypatch.setenv(MEMORY_VARIABLE, "8")
    assert read_problem(tmp_path / "t.txt", b="last").A.shape == (3, 149)


def test_a_table_that_shrinks_far_is_still_read(tmp_path):
    np.savetxt(tmp_path / "t.txt.gz", np.eye(600))
    np.testing.assert_array_equal(read_problem(tmp_path / "t.txt.gz", b="last").A, np.eye(600, 599))


@pytest.mark.parametrize("place", [0, 4000, 7999])
@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("oops", "'oops'"),
        ("", "is empty"),
        ("inf", "'inf'"),
        ("1,2", "expected 100"),
        ("1d0", None),
    ],
)
def test_one_bad_cell_slows_only_its_own_block(cell, message, place, tmp_path, monkeypatch):
    lines = ["1.25," * 99 + "2"] * 8000
    lines[place] = f"3,{cell},{lines[place][10:]}"
    (tmp_path / "t.csv").write_text("\n".join(lines))
    slow_lines, read_slowly = [], table_builder.TableBuilder._row

    def counted(self, line, cells):
        slow_lines.append(line)
        return read_slowly(self, line, cells)

    monkeypatch.setattr(table_builder.TableBuilder, "_row", counted)
    tracemalloc.start()
    try:
        if message is None:
            assert read_problem(tmp_path / "t.csv", b="last").A[place, 1] == 1
        else:
            with pytest.raises(InputError, match=f"line {place + 1}[,:].*{message}"):
                read_problem(tmp_path / "t.csv", b="last")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert len(slow_lines) < 800 and peak < 3 * 8 * 8000 * 100


def test_a_bad_line_far_down_libsvm_text(tmp_path):
    (tmp_path / "t.svm").write_text("1 1:2 2:3\n" * 50000 + "2 1:x\n" + "1 1:2\n" * 50000)
    with pytest.raises(InputError, match="line 50001: cannot read '1:x'"):
        read_problem(tmp_path / "t.svm")


@pytest.mark.parametrize("line", [60, 1500])
def test_a_stray_cell_does_not_widen_every_row_of_a_sheet(line, tmp_path):
    book = openpyxl.Workbook()
    for row in [["p", "y"]] + [[1.5, 2]] * 2000:
        book.active.append(row)
    book.active[f"XFD{line}"] = "oops"
    book.save(tmp_path / "t.xlsx")
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="column 3: the cell is empty"):
            read_problem(tmp_path / "t.xlsx")
        assert tracemalloc.get_traced_memory()[1] < 2000 * 16384  # an eighth of its cells
    finally:
        tracemalloc.stop()
