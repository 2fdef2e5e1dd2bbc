"""Missing values, and what else goes with the rows of a problem."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import dataset, planted
from scipy import io, sparse

from l12bench.cli import main
from l12bench.common.checks import InputError
from l12bench.io.problem import read_problem

A, B, _ = planted(8, 3, 2)
W = np.arange(1.0, 9)
HOLED_A, HOLED_B = A.copy(), B.copy()
HOLED_A[0, 1] = HOLED_B[5] = np.nan
KEPT = [1, 2, 3, 4, 6, 7]
FRAME = pd.DataFrame(HOLED_A, columns=["p", "q", "r"]).assign(y=HOLED_B)
SAVERS = {
    **{
        f"{k}.csv": lambda path, mark=mark: FRAME.to_csv(path, index=False, na_rep=mark)
        for k, mark in enumerate(["", "NA", "NaN", "?", "#N/A", "#DIV/0!", "null", "-", "."])
    },
    "european.csv": lambda path: FRAME.to_csv(path, sep=";", decimal=","),
    "t.xlsx": lambda path: FRAME.to_excel(path, index=False),
    "t.parquet": lambda path: FRAME.to_parquet(path),
    "t.npz": lambda path: np.savez(path, A=HOLED_A, b=HOLED_B),
    "t.mat": lambda path: io.savemat(path, {"A": sparse.csc_array(HOLED_A), "b": HOLED_B}),
}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", SAVERS)
def test_the_error_names_the_flag_that_leaves_the_rows_out(name):
    SAVERS[name](name)
    with pytest.raises(InputError, match=r"(line 2|row 1), column [23].*2 of 8.*--drop-missing"):
        read_problem(name)
    problem = read_problem(name, drop_missing=True)
    np.testing.assert_allclose(sparse.csr_array(problem.A).toarray(), A[KEPT], rtol=1e-14)
    np.testing.assert_allclose(problem.b.ravel(), B[KEPT], rtol=1e-14)
    assert problem.dropped_rows == (0, 5)
    assert "2 of 8 rows are left out for missing values: 1, 6" in problem.notes[-1]


@pytest.mark.parametrize("row", [0, 3, 7])
@pytest.mark.parametrize("header", [False, True, ["y"]])
def test_a_gap_in_a_file_of_one_column_keeps_its_place(row, header):
    np.save("A.npy", A)
    pd.Series(B).mask(np.arange(8) == row).to_csv("b.csv", index=False, header=header)
    with pytest.raises(InputError, match=f"line {row + 1 + bool(header)}, .*cell is empty"):
        read_problem("A.npy", "b.csv")
    problem = read_problem("A.npy", "b.csv", drop_missing=True)
    np.testing.assert_array_equal(problem.A, np.delete(A, row, 0))
    np.testing.assert_array_equal(problem.b.ravel(), np.delete(B, row))


def test_only_the_columns_that_are_used_count():
    FRAME.to_csv("t.csv", index=False)
    assert read_problem("t.csv", drop="q", drop_missing=True).dropped_rows == (5,)
    np.save("A.npy", A)
    np.testing.assert_array_equal(read_problem("A.npy", "t.csv", b="p").b.ravel(), A[:, 0])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p,q,y\n1,,3\n4,5,6\n7,oops,9", "line 4, column 2.*'oops'"),
        ("p,q,y\n1,,3\n4,5,6\n7,inf,9", "line 4, column 2.*'inf'"),
        ("p,q,y\n1,,3\n,5,6", "would leave none"),
        ("p,q,y\n1,,3\n4,,6", "no values.*--drop "),
    ],
)
def test_the_flag_hides_no_other_fault(text, message, tmp_path):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_problem("t.csv", drop_missing=True)


def test_a_column_that_costs_most_rows_is_named():
    FRAME.assign(r=[1, 2, 3] + [None] * 5).to_csv("t.csv", index=False)
    assert "5 lack column 3 (r)" in read_problem("t.csv", drop_missing=True).notes[0]


def test_the_truth_cannot_spare_an_entry(tmp_path):
    np.savez("p.npz", A=A, b=B)
    (tmp_path / "x.csv").write_text("1\nNA\n3")
    with pytest.raises(InputError, match="x.csv, line 2, column 1: 'NA'"):
        read_problem("p.npz", x_path="x.csv", drop_missing=True)


def test_solve_counts_outliers_by_the_files_rows(capsys):
    A, b, truth = planted(60, 20, 3, sigma=0.001)
    A[[2, 5], 0], b[30] = np.nan, b[30] + 50
    np.savez("p.npz", A=A, b=b, x_true=truth)
    assert main(["solve", "p.npz"]) == 1 and "--drop-missing" in capsys.readouterr().err
    assert main(["solve", "p.npz", "--drop-missing", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["shape"], found["dropped_rows"], found["outliers"]) == ([58, 20], [2, 5], [30])
    assert found["rel_err"] < 0.01
    main(["solve", "p.npz", "--drop-missing"])
    out, err = capsys.readouterr()
    assert "row 31 of b" in out and "2 of 60 rows are left out" in err


def test_the_dataset_leaves_the_rows_out(capsys):
    FRAME.to_csv("t.csv", index=False)
    assert "drop_missing" in dataset("files", path="t.csv").get_data()["error"]
    data = dataset("files", path="t.csv", drop_missing=True, holdout=0.3).get_data()
    assert sorted([*data["b"], *data["holdout"][1]]) == sorted(B[KEPT])
    assert "2 of 8 rows" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("files", "name"),
    [
        (["t.csv"], "w"),
        (["t.csv"], 1),
        (["p.npz"], "w"),
        (["A.npy", "b.csv"], "w"),
        (["p.npz"], "w.txt"),
    ],
)
def test_a_vector_beside_b_loses_the_same_rows(files, name):
    w = np.r_[W[:6], np.nan, np.inf]
    FRAME.assign(w=w)[["w", *FRAME]].to_csv("t.csv", index=False)
    FRAME.assign(w=w)[["w", "y"]].to_csv("b.csv", index=False)
    np.savez("p.npz", A=HOLED_A, b=HOLED_B, w=w)
    np.save("A.npy", HOLED_A)
    np.savetxt("w.txt", w)
    problem = read_problem(*files, drop_missing=True, per_row={"weights": name, "unset": None})
    rows = [1, 2, 3, 4, 7]
    np.testing.assert_equal(problem.per_row, {"weights": w[rows]})
    np.testing.assert_array_equal(problem.A, A[rows])
    np.testing.assert_array_equal(problem.b.ravel(), B[rows])
    assert problem.column_names in ((), ("p", "q", "r")) and problem.b_names in ((), ("y",))
    with pytest.raises(InputError, match="no variable, column or file 'v'.*--weights"):
        read_problem(*files, per_row={"weights": "v"})


@pytest.mark.parametrize("save", ["to_csv", "to_excel", "to_parquet"])
def test_two_tables_with_their_labels_in_another_order(save):
    frame = pd.DataFrame(A, [f"s{k}" for k in range(8)], ["p", "q", "r"]).assign(y=B)
    paths = [f"{name}.{'xlsx' if save == 'to_excel' else 'dat'}" for name in "Ab"]
    getattr(frame[["p", "q", "r"]], save)(paths[0])
    for step in (1, -1):
        getattr(frame[["y"]][::step], save)(paths[1])
        notes = " ".join(read_problem(*paths).notes)
        assert ("another order: row 1 (from 1) is s0 in the first and s7" in notes) == (step < 0)
