"""Tables as people save them."""

import numpy as np
import pandas as pd
import pytest

from l12bench.common.checks import InputError
from l12bench.io.problem import load_problem

CLEAN = "p,q,y\n1.5,-2,0.25\n0,1234.5,-1e-3\n3,4,5\n"
A, B = np.array([[1.5, -2], [0, 1234.5], [3, 4]]), np.array([0.25, -1e-3, 5])
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
SPELLINGS = {
    "clean": CLEAN,
    "semicolons and decimal commas": EUROPEAN,
    "grouped thousands": EUROPEAN.replace("1234", "1.234"),
    "quoted decimal commas": 'p,q,y\n"1,5",-2,"0,25"\n0,"1234,5",-1e-3\n3,4,5',
    "tabs and decimal commas": EUROPEAN.replace(";", "\t"),
    "blanks": CLEAN.replace(",", "   "),
    "spaces after commas": CLEAN.replace(",", ", "),
    "title": "Run 3, December 2026\n\n" + CLEAN,
    "padded title": "Mesures d'été;;\n;;\n" + EUROPEAN,
    "sep line": "sep=;\n" + EUROPEAN,
    "commented header": "# " + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,\n\n"),
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "Windows": CLEAN.replace("\n", "\r\n"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "row numbers": ",p,q,y\n0,1.5,-2,0.25\n1,0,1234.5,-1e-3\n2,3,4,5",
    "row names": 'name,p,q,Y\n"r 1",1.5,-2,0.25\nr2,0,1234.5,-1e-3\nr3,3,4,5',
    "R's write.table": '"p" "q" "y"\n"1" 1.5 -2 0.25\n"2" 0 1234.5 -1e-3\n"3" 3 4 5',
    "numerals as names": '"","1377","1748","y"\n"V2",1.5,-2,0.25\nV3,0,1234.5,-1e-3\nV4,3,4,5',
    "row names last": "p,q,y,who\n1.5,-2,0.25,r1\n0,1234.5,-1e-3,r2\n3,4,5,r3",
    "a row named b": "who,p,q,y\nb,1.5,-2,0.25\nc,0,1234.5,-1e-3\nd,3,4,5",
    "units": CLEAN.replace("y\n", "y\nm,-,kg\n"),
    "b first": "y,7,8\n0.25,1.5,-2\n-1e-3,0,1234.5\n5,3,4",
}


def load(folder, text, encoding="utf-8", **names):
    (folder / "t.csv").write_bytes(text.encode(encoding))
    return load_problem(folder / "t.csv", **names)


def assert_clean(loaded):
    np.testing.assert_array_equal(loaded.A, A)
    np.testing.assert_array_equal(loaded.b.ravel(), B)


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_every_spelling_gives_the_same_problem(spelling, encoding, tmp_path):
    assert_clean(load(tmp_path, SPELLINGS[spelling], encoding))


@pytest.mark.parametrize("index", [False, True])
@pytest.mark.parametrize("header", [False, True])
@pytest.mark.parametrize("marks", [{}, {"sep": ";", "decimal": ","}])
def test_separate_files_from_pandas(index, header, marks, tmp_path):
    wide = np.c_[A, B]
    pd.DataFrame(wide).to_csv(tmp_path / "A.csv", index=index and header, header=header, **marks)
    pd.Series(B).to_csv(tmp_path / "b.csv", index=index and header, header=header, **marks)
    loaded = load_problem(tmp_path / "A.csv", tmp_path / "b.csv")
    np.testing.assert_array_equal(loaded.A, wide)
    np.testing.assert_array_equal(loaded.b.ravel(), B)


def test_full_width_numbers(tmp_path):
    assert_clean(load(tmp_path, CLEAN.replace("1.5", "１．５").replace("-2", "－２")))


def test_complex_cells(tmp_path):
    loaded = load(tmp_path, "p,y\n1+2i,(3-1e-1j)\n-1.5i,2 + 0j")
    assert loaded.A.ravel().tolist() == [1 + 2j, -1.5j] and loaded.b.ravel().tolist() == [
        3 - 0.1j,
        2,
    ]


def test_without_a_header_the_user_names_the_column(tmp_path):
    bare = CLEAN.partition("\n")[2]
    with pytest.raises(InputError, match="cannot tell which column is b"):
        load(tmp_path, bare)
    assert_clean(load(tmp_path, bare, b="last"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("1234.5", ""), r"line 3, column 2 \(q\): the cell is empty"),
        (CLEAN.replace("1234.5", "NaN"), "line 3, column 2.*'NaN' is not a finite number"),
        (CLEAN.replace("1.5", "oops"), "line 2, column 1.*'oops'"),
        (CLEAN.replace("-2", "NA"), "line 2, column 2.*'NA'"),
        (CLEAN.replace("3,4,5", "#N/A,4,5"), "line 4, column 1"),
        ("p,q,y\n1,oops,3\n4,5,6\n7,8,9", "line 2, column 2.*'oops'"),
        ("p,q,y\na,b,3\n4,5,6\n7,8,9", "line 2, column 1.*'a'"),
        (",2.5,3\n4,5,6\n7,8,9", "line 1, column 1: the cell is empty"),
        ("1,oops,3\n4,5,6\n7,8,9", "line 1, column 2.*'oops'"),
        (CLEAN + "6,7", "line 5: expected 3 cells, found 2"),
        (SPELLINGS["row names"] + "\nTotal,4.5,1236.5,5.249", "line 5: this row sums up"),
        ("p,kind,y\n1.5,cat,3\n4,dog,6\n7,cat,9", "line 2, column 2.*'cat'"),
        (EUROPEAN.replace("0,25", "0.25"), "line 2, column 3.*decimal mark"),
        ("p\ty\n1,234\t2,345\n3,456\t4,567", "decimals or thousands"),
        ("p;y\n724;1\n2.530;4", "decimals or thousands"),
        ("p,y\nNA,NA\n1,2\n3,4", "line 2, column 1.*'NA'"),
        pytest.param('p,y\n1,2\n"3,4\n' + "5,6\n" * 40000, "line 3 .*not closed", id="quote"),
        ('p,y,notes\n1,2,\n3,4,"open\n5,6,\n7,8,', "line 3 .*not closed"),
        ("p,q,y\n", "no table of numbers"),
        (" \n\n", "no table of numbers"),
        ("PK\x03\x04\x00", "binary data"),
    ],
)
def test_a_bad_table_says_where(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        load(tmp_path, text, b="last")
