"""R's files, and ARFF."""

import gzip
import sys

import numpy as np
import pandas as pd
import pytest
import rdata
from helpers import planted
from rdata.conversion import to_r
from rdata.parser import RObjectType
from rdata.unparser import unparse_file
from scipy import sparse

from l12bench.common.checks import InputError
from l12bench.io.problem import read_problem

A, B, _ = planted(8, 3, 2)
FRAME = pd.DataFrame(A, columns=["p", "q", "r"]).assign(y=B)


def assert_clean(problem, rows=slice(None)):
    np.testing.assert_allclose(sparse.csr_array(problem.A).toarray(), A[rows], rtol=1e-14)
    np.testing.assert_allclose(problem.b.ravel(), B[rows], rtol=1e-14)


@pytest.mark.parametrize("name", ["t.rda", "t.RData", "t.rds"])
@pytest.mark.parametrize(
    "content",
    [
        {"x": A, "y": B, "title": "a test"},
        {"data": FRAME},
        {"study": {"X": A, "y": B}},
        {"old": FRAME[["p", "q"]], "new": FRAME},
    ],
)
@pytest.mark.parametrize(
    "options",
    [{}, {"compression": "xz", "format_version": 2}, {"compression": None, "file_format": "ascii"}],
)
def test_r_files(name, content, options, tmp_path):
    (rdata.write_rds if name == "t.rds" else rdata.write_rda)(tmp_path / name, content, **options)
    assert_clean(read_problem(tmp_path / name))


def test_an_r_file_is_known_by_its_content_and_may_be_cut_short(tmp_path):
    rdata.write_rds(tmp_path / "t.dat", FRAME, compression=None)
    assert read_problem(tmp_path / "t.dat").column_names == ("p", "q", "r")
    (tmp_path / "t.dat").write_bytes((tmp_path / "t.dat").read_bytes()[:200])
    with pytest.raises(InputError, match="t.dat is truncated"):
        read_problem(tmp_path / "t.dat")


def test_a_data_frames_gaps_and_factors(tmp_path):
    frame = FRAME.assign(
        count=pd.array([1, None, 3, 4, 5, 6, 7, 8], "Int32"),
        dose=pd.Categorical(["10", "50"] * 4),
        kind=pd.Categorical(["cat", "dog"] * 4),
    )
    rdata.write_rds(tmp_path / "t.rds", frame)
    with pytest.raises(InputError, match=r"\(kind\).*categories \(cat, dog\).*--drop"):
        read_problem(tmp_path / "t.rds")
    with pytest.raises(InputError, match=r"row 2, column 5 \(count\): 'NA'.*--drop-missing"):
        read_problem(tmp_path / "t.rds", drop="kind")
    problem = read_problem(tmp_path / "t.rds", drop="kind", drop_missing=True)
    assert problem.A[:3, 3:].tolist() == [[1, 10], [3, 10], [4, 50]]


def save_with_attributes(path, content, k, attributes):
    """rdata writes no classes of its own accord, so member k of the list gets them here."""
    converter = to_r.ConverterFromPythonToR()
    data = converter.convert_to_r_data(content)
    member = data.object.value[k]
    member.attributes = to_r.ConverterFromPythonToR().convert_to_r_attributes(attributes)
    member.info.attributes = member.info.object = True
    unparse_file(path, data, file_type="rds")
    return path


def test_rs_dates_are_not_numbers(tmp_path):
    frame = FRAME.assign(when=18690.0 + np.arange(8))
    path = save_with_attributes(tmp_path / "t.rds", frame, 4, {"class": np.array(["Date"])})
    assert_clean(problem := read_problem(path))
    assert "(when) holds dates" in problem.notes[0]


def test_no_vector_stands_in_for_a_factor(tmp_path):
    rdata.write_rda(tmp_path / "t.rda", {"x": A, "y": pd.Categorical(["u", "v"] * 4), "age": B})
    with pytest.raises(InputError, match="y is of the class factor"):
        read_problem(tmp_path / "t.rda")


def test_a_vector_that_a_column_displaces_is_named(tmp_path):
    rdata.write_rda(tmp_path / "t.rda", {"X": FRAME.rename(columns={"y": "b"}), "y": -B})
    assert "y (8) is not used" in read_problem(tmp_path / "t.rda").notes[0]


def test_a_sparse_matrix_of_the_package_Matrix(tmp_path):
    matrix = sparse.csc_array(A)
    slots = {"i": matrix.indices, "p": matrix.indptr, "Dim": np.int32(A.shape), "x": matrix.data}
    # An S4 object has nothing but attributes, which rdata writes only for other types.
    path = save_with_attributes(
        tmp_path / "t.rds",
        {"x": np.zeros(0), "y": B},
        0,
        slots | {"class": np.array(["dgCMatrix"])},
    )
    empty_vector = bytes([0, 0, 3, RObjectType.REAL.value, 0, 0, 0, 0])
    s4 = bytes([0, 0, 3, RObjectType.S4.value])
    path.write_bytes(gzip.decompress(path.read_bytes()).replace(empty_vector, s4, 1))
    assert_clean(problem := read_problem(path))
    assert sparse.issparse(problem.A)


HEADER = """% A comment
@RELATION 'a test'

@attribute p numeric
@ATTRIBUTE\t'q 2'\tREAL
@attribute r integer [0, 9]
@attribute y numeric
"""
ROWS = FRAME.to_csv(index=False, header=False).splitlines()
SPARSE_ROWS = [
    "{" + ", ".join(f"{j} {cell}" for j, cell in enumerate(row.split(","))) + "}" for row in ROWS
]


def arff(folder, rows, more="", encoding="utf-8", name="t.arff"):
    (folder / name).write_text(HEADER + more + "@data\n" + "\n".join(rows), encoding)
    return folder / name


@pytest.mark.parametrize("rows", [ROWS, SPARSE_ROWS, [r.replace(",", ", ") + "\n%" for r in ROWS]])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("name", ["t.arff", "t.txt"])
def test_arff(rows, encoding, name, tmp_path):
    assert_clean(problem := read_problem(arff(tmp_path, rows, "", encoding, name)))
    assert problem.column_names == ("p", "q 2", "r")


def test_arffs_other_types(tmp_path):
    more = "@attribute on {0,1}\n@attribute who string\n@attribute t date 'yyyyMMdd'\n"
    rows = [f"{row},{k % 2},'Mr, {k}',2021030{k + 1}" for k, row in enumerate(ROWS)]
    problem = read_problem(arff(tmp_path, rows, more))
    np.testing.assert_array_equal(problem.A, np.c_[A, np.arange(8) % 2])
    assert "(who) holds identifiers" in problem.notes[0] and "(t) holds dates" in problem.notes[1]


def test_arffs_gaps_and_omitted_zeros(tmp_path):
    path = arff(tmp_path, ["{0 1, 3 2}", "{1 ?}", "{2 5}"])
    with pytest.raises(InputError, match=r"line 10, column 2 \(q 2\): '\?'.*--drop-missing"):
        read_problem(path)
    assert read_problem(path, drop_missing=True).A.tolist() == [[1, 0, 0], [0, 0, 5]]


@pytest.mark.parametrize(
    ("rows", "more", "message"),
    [
        (["1,2,3,4", "1,2,3"], "", "line 10: expected a value for each of 4"),
        (["1,2,3,4", "1,oops,3,4"], "", "line 10, column 2.*'oops'"),
        (["1,2,3,4,c"], "@attribute k {a,b}\n", "line 10: .*none of the levels"),
        (["1,2,3,4,a", "1,2,3,4,b"] * 2, "@attribute k {a,b}\n", r"categories \(a, b\).*--drop"),
        ([], "@attribute bag relational\n", "line 8: the type must be"),
        ([], "", "no table of numbers"),
    ],
)
def test_bad_arff_says_where(rows, more, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read_problem(arff(tmp_path, rows, more))


def test_a_missing_library_is_named(tmp_path, monkeypatch):
    rdata.write_rds(tmp_path / "t.rds", FRAME)
    for module, package, path in (
        ("rdata.parser", "rdata", tmp_path / "t.rds"),
        ("arff", "liac-arff", arff(tmp_path, ROWS)),
    ):
        monkeypatch.setitem(sys.modules, module, None)
        with pytest.raises(InputError, match=f"pip install {package}"):
            read_problem(path)
