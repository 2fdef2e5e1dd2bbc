"""Each format gives the same problem, whatever its file is called."""

import bz2
import gzip
import lzma
import subprocess
import sys
import tracemalloc
import zipfile

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, planted
from scipy import io, sparse
from sklearn.datasets import dump_svmlight_file

from l12bench.common.checks import MEMORY_VARIABLE, InputError
from l12bench.io import compression, large_table
from l12bench.io.optional import h5py
from l12bench.io.problem import load_problem, read_problem
from l12bench.io.text_table import read_cell_by_cell

A, B, _ = planted(8, 3, 2)
FRAME = pd.DataFrame(A, columns=["p", "q", "r"]).assign(y=B)
CSV = FRAME.to_csv(index=False).encode()


def save_hdf5(path, is_sparse=False):
    with h5py.File(path, "w") as file:
        file["run/y"], file["run/title"] = B, "text"
        if not is_sparse:
            file["run/A"] = A
            return
        group, matrix = file.create_group("X"), sparse.csr_array(A)
        group.attrs.update({"encoding-type": "csr_matrix", "shape": A.shape})
        group.update(data=matrix.data, indices=matrix.indices, indptr=matrix.indptr)


def save_sheets(path, **frames):
    with pd.ExcelWriter(path) as book:
        for name, frame in frames.items():
            frame.to_excel(book, sheet_name=name, index=False)


NOTES = pd.DataFrame({"about": ["made by", "version"], "value": ["a test", 2]})
SAVERS = {
    "t.csv.gz": lambda path: path.write_bytes(gzip.compress(CSV)),
    "t.csv.bz2": lambda path: path.write_bytes(bz2.compress(CSV, 1)),
    "t.txt.xz": lambda path: path.write_bytes(lzma.compress(CSV)),
    "t.xlsx": lambda path: FRAME.to_excel(path, startrow=2, startcol=1),
    "after notes.xlsx": lambda path: save_sheets(path, Notes=NOTES[["about"]], Data=FRAME),
    "two sheets.xlsx": lambda path: save_sheets(path, A=FRAME.iloc[:, :3], b=FRAME[["y"]]),
    "t.parquet": lambda path: FRAME.set_index(7 * FRAME.index.values**2).to_parquet(path),
    "t.h5": save_hdf5,
    "sparse.h5": lambda path: save_hdf5(path, is_sparse=True),
    "t.libsvm": lambda path: dump_svmlight_file(A, B, str(path), zero_based=False, comment="test"),
    "t.npz": lambda path: np.savez(path, A=A, b=B),
    "t.mat": lambda path: io.savemat(path, {"A": A, "b": B}),
}


def assert_clean(loaded):
    np.testing.assert_allclose(sparse.csr_array(loaded.A).toarray(), A, rtol=1e-14)
    np.testing.assert_allclose(np.ravel(loaded.b), B, rtol=1e-14)


@pytest.mark.parametrize("name", SAVERS)
def test_each_format_is_known_by_its_content(name, tmp_path):
    SAVERS[name](tmp_path / name)
    assert_clean(load_problem(tmp_path / name))
    misnamed = (tmp_path / name).rename(tmp_path / "t.dat")
    assert_clean(load_problem(misnamed))
    if "libsvm" not in name:  # half of that is a shorter problem
        misnamed.write_bytes(misnamed.read_bytes()[: misnamed.stat().st_size * 3 // 4])
        with pytest.raises(InputError, match="t.dat"):
            load_problem(misnamed)


@pytest.mark.parametrize("form", [np.asarray, sparse.coo_array])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_matrix_market_under_another_suffix(form, encoding, tmp_path):
    io.mmwrite(tmp_path / "A.mtx", form(A))
    text = (tmp_path / "A.mtx").read_text().rstrip() + " "  # which SciPy's parser dies of
    (tmp_path / "A.dat").write_text(text, encoding, newline="\r\n")
    np.savetxt(tmp_path / "b.txt", B)
    assert_clean(load_problem(tmp_path / "A.dat", tmp_path / "b.txt"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("%%MatrixMarket matrix array real general\n%\n1 2\n1\n1,5", "line 5: '1,5'"),
        ("%%MatrixMarket matrix array real general\n1 2\n1D+03\n1", r"line 3: '1D\+03'"),
        ("1 1:2 2:3\n2 1:x", "line 2: cannot read '1:x'"),
        ("1,5 1:2,5 2:3", "line 1: cannot read '1,5'"),
        ("1 1:2 2:3\n2 2:1 1:1", "line 2: the indices must increase"),
    ],
)
def test_bad_sparse_text_names_its_line(text, message, tmp_path):
    (tmp_path / "t.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        load_problem(tmp_path / "t.txt", b="last" if "%" in text else None)


TABLE_SAVERS = {
    "t.csv": lambda frame, path: frame.to_csv(path, index=False),
    "t.xlsx": lambda frame, path: frame.to_excel(path, index=False),
    "t.parquet": lambda frame, path: frame.to_parquet(path),
}
LABELS = {
    "Remarks": ["checked", None, "redo", "checked"] * 2,
    "site": ["north"] * 8,
    "who": list("stuvwxyz"),
    "sample_id": range(101, 109),
    "when": pd.date_range("2020-01-01 12:30", periods=8),
    "log": [None] * 7 + ["the lamp was replaced"],
}


@pytest.fixture(params=TABLE_SAVERS)
def saved(request, tmp_path):
    def save(frame):
        TABLE_SAVERS[request.param](frame, tmp_path / request.param)
        return tmp_path / request.param

    return save


def test_remarks_and_identifiers_are_left_out_with_a_note(saved):
    problem = read_problem(
        saved(FRAME.assign(**LABELS)[["when", *FRAME, *LABELS.keys() - {"when"}]])
    )
    assert_clean(problem)
    assert problem.column_names == ("p", "q", "r") and problem.b_names == ("y",)
    assert all(f"({name})" in " ".join(problem.notes) for name in LABELS)


@pytest.mark.parametrize("place", [0, 2])
@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["cat", "dog"] * 4, r"categories \(cat, dog\)"),
        ([f"{k}.5%" for k in range(8)], "without units"),
        ([None] * 8, "no values"),
    ],
)
def test_other_text_is_an_error_until_it_is_dropped(place, cells, message, saved):
    frame = FRAME.copy()
    frame.insert(place, "kind", cells)
    path = saved(frame)
    with pytest.raises(InputError, match=rf"column {place + 1} \(kind\).*{message}.*--drop"):
        load_problem(path)
    for drop in ("KIND", place + 1):
        assert_clean(load_problem(path, drop=drop))
    assert read_problem(path, drop=["kind,p", "r"]).column_names == ("q",)
    with pytest.raises(InputError, match="cannot drop 'sort'"):
        load_problem(path, drop="sort")


def test_a_missing_cell_is_named(saved):
    with pytest.raises(InputError, match=r"(line 5|row 4), column 2 \(q\): the cell is empty"):
        load_problem(saved(FRAME.assign(q=FRAME.q.mask(FRAME.index == 3))))


def test_a_faulty_sheet_matters_only_if_it_is_used(tmp_path):
    save_sheets(tmp_path / "t.xlsx", Old=FRAME.assign(q=[1, "oops"] * 4), New=FRAME)
    with pytest.raises(InputError, match="sheet Old, line 3.*'oops'"):
        load_problem(tmp_path / "t.xlsx")
    assert_clean(load_problem(tmp_path / "t.xlsx", A="New"))


@pytest.mark.parametrize(
    ("text", "edge", "number"),
    [
        ("1,2,3,\n4,5,6,", "last", 3),
        (",3,1,2\n,6,4,5", "first", 2),
        ("p,q,r,\n1,2,3,\n4,5,6,", "last", 3),
        ("p,q,r,grade\n1,2,3,low\n4,5,6,high", "last", 3),
    ],
)
def test_a_feature_never_stands_in_for_a_missing_response(text, edge, number, tmp_path):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(InputError, match=f"the {edge} column .*cannot be b.* to {number}"):
        load_problem(tmp_path / "t.csv", b=edge)
    assert load_problem(tmp_path / "t.csv", b=number).b.ravel().tolist() == [3, 6]


LONG = pd.DataFrame(planted(60, 4, 1)[0], columns=["p", "q", "r", "y"])
LONG_CSV, NAMED = LONG.to_csv(index=False), LONG.assign(who=[f"s{k}" for k in range(60)])
CLEAN_SPELLINGS = [
    LONG_CSV,
    "Title\n\n" + LONG.to_csv(lineterminator="\r\n") + "\n,,,,\n",
    LONG.to_csv(sep=";", decimal=","),
    LONG.to_csv(sep=" ", header=False, index=False),
    LONG_CSV.replace("\n", ",\n"),
    NAMED.to_csv(quoting=1),
    LONG.to_csv(decimal=",", index=False),
    LONG.assign(day="04.03.2021").to_csv(sep=";", decimal=","),
    LONG.assign(notes=["", "on two\nlines", "a" + 400 * "\n" + "b"] * 20).to_csv(),
    LONG.assign(log=[""] * 59 + ["the lamp was replaced"]).to_csv(),
    LONG.mask(LONG > 0.1).to_csv(na_rep="NA"),
    LONG.mask(LONG > 0.1).to_csv(sep=";", decimal=","),
    "# a long preamble\n" * 90 + LONG_CSV,
    "p;y\n" + "1;2\n" * 300 + "1,234;5\n",
]
LATE_SURPRISES = [
    LONG_CSV + "1,2,3",
    LONG_CSV + "1,2,3,4,5",
    LONG_CSV + "1,nan,3,4",
    LONG_CSV + "1,NA,,4",
    LONG_CSV + "#N/A,2,3,4",
    LONG_CSV + "1,oops,3,4",
    LONG_CSV + "1,2+1i,3,4",
    LONG_CSV + "# the end",
    LONG_CSV.replace("\n", ",\n") + "1,2,3,4,5",
    LONG.to_csv(sep=";", decimal=",") + "60;1.234;2;3;4",
    NAMED.to_csv(index=False) + "1,2,3,4,Total",
    NAMED.assign(who=[*NAMED.who[:9], *["cat"] * 51]).to_csv(),
]


def outcome(reader, path):
    try:
        values, columns, origin = reader(path, None, None)
    except InputError as error:
        return str(error)
    return values, columns, origin.lines, origin.marks


@pytest.mark.parametrize("text", CLEAN_SPELLINGS + LATE_SURPRISES, ids=lambda text: len(text))
def test_reading_by_blocks_agrees_with_reading_cell_by_cell(text, tmp_path, monkeypatch):
    monkeypatch.setattr(large_table, "_HEAD_CHARACTERS", 500)
    monkeypatch.setattr(compression, "CHUNK", 302)
    (tmp_path / "t.csv").write_text(text, "utf-16")
    careful = outcome(read_cell_by_cell, tmp_path / "t.csv")
    assert text in LATE_SURPRISES or not isinstance(careful, str)
    np.testing.assert_equal(outcome(large_table.read_large_table, tmp_path / "t.csv"), careful)


def test_an_accent_far_down_a_windows_file(tmp_path):
    (tmp_path / "t.csv").write_text("p;y\n" + "1,5;2\n" * 40000 + "1\xa0234,5;3\n", "cp1252")
    assert load_problem(tmp_path / "t.csv").A[-2:, 0].tolist() == [1.5, 1234.5]


def test_a_clean_table_is_read_within_three_times_its_memory(tmp_path):
    row = ",".join(map(str, np.linspace(1, 2, 100).round(6)))
    (tmp_path / "t.csv").write_text(f"{row}\n" * 4000)
    tracemalloc.start()
    try:
        loaded = load_problem(tmp_path / "t.csv", b="last")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert loaded.A.shape == (4000, 99) and peak < 3 * loaded.A.nbytes


def test_an_archive_cannot_unpack_past_the_limit(tmp_path, monkeypatch):
    monkeypatch.setenv(MEMORY_VARIABLE, "0.001")
    (tmp_path / "t.csv.gz").write_bytes(gzip.compress((b"1," * 999 + b"1\n") * 2000))
    with pytest.raises(InputError, match="t.csv.gz.*memory limit"):
        load_problem(tmp_path / "t.csv.gz", b="last")


UNDER_A_CAP = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
from l12bench.cli import main
for path in sys.argv[1:]:
    main(["solve", path, "--b-path", "b.npy"])
    main(["solve", path, "--b", "last"])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on the address space")
def test_huge_declared_sizes_are_refused_before_they_are_allocated(tmp_path):
    huge, banner = 10**11, "%%MatrixMarket matrix coordinate real general"
    np.save(tmp_path / "b.npy", B)
    (tmp_path / "columns.mtx").write_text(f"{banner}\n8 {huge} 1\n1 1 1\n")
    (tmp_path / "entries.mtx").write_text(f"{banner}\n8 9 {huge}\n1 1 1\n")
    (tmp_path / "index.svm").write_text(f"1 1:1 {huge}:1\n")
    sparse.save_npz(tmp_path / "columns.npz", sparse.coo_array(([1.0], ([0], [0])), (8, huge)))
    np.savez(tmp_path / "entries.npz", format="coo", shape=(8, 9))
    with (
        zipfile.ZipFile(tmp_path / "entries.npz", "a") as archive,
        archive.open("data.npy", "w") as part,
    ):
        np.lib.format.write_array_header_1_0(
            part, {"descr": "<f8", "fortran_order": False, "shape": (huge,)}
        )
    for name, columns, entries in (("columns.mat", huge, 1), ("entries.mat", 9, huge)):
        with h5py.File(tmp_path / name, "w", userblock_size=512) as file:
            group = file.create_group("A")
            group.attrs.update(MATLAB_class=np.bytes_("double"), MATLAB_sparse=8)
            for part, length in (("jc", columns + 1), ("ir", entries), ("data", entries)):
                group.create_dataset(part, (length,), "u8", chunks=(1,))
        with (tmp_path / name).open("r+b") as stream:
            stream.write(b"MATLAB 7.3 MAT-file")
    io.savemat(tmp_path / "old.mat", {"A": sparse.csc_array(A)})
    dimensions = (np.int32(shape).tobytes() for shape in (A.shape, (8, 2**31 - 1)))
    (tmp_path / "old.mat").write_bytes((tmp_path / "old.mat").read_bytes().replace(*dimensions, 1))

    names = sorted(path.name for path in tmp_path.iterdir() if path.name != "b.npy")
    done = subprocess.run(
        [sys.executable, "-c", UNDER_A_CAP, *names],
        cwd=tmp_path,
        env={"PYTHONPATH": str(ROOT), "OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )
    for name, line in zip(np.repeat(names, 2), done.stderr.splitlines(), strict=True):
        assert name in line and "over the memory limit" in line
