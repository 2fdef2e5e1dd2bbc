"""Several right-hand sides, a basis, and what `Files` adds to them."""

import numpy as np
import pandas as pd
import pytest
from benchopt.benchmark import _extract_options
from helpers import dataset, objective, planted
from scipy import fft, io, sparse

from l12bench.common.checks import InputError
from l12bench.io.problem import load_problem, read_problem

PHI, B, TRUTH = planted(10, 16, 2)
PSI = fft.idct(np.eye(16), axis=0, norm="ortho")
Y, SEVERAL = PHI @ PSI @ TRUTH, np.c_[TRUTH, TRUTH[::-1]]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def npz(**arrays):
    np.savez("p.npz", **arrays)
    return "p.npz"


def test_several_right_hand_sides():
    loaded = load_problem(npz(A=PHI, B=PHI @ SEVERAL, x_true=SEVERAL))
    np.testing.assert_array_equal(loaded.A @ loaded.x_true, loaded.b)
    assert load_problem(npz(A=PHI, B=PHI @ SEVERAL, b=B)).b.shape == (10,)
    with pytest.raises(InputError, match="16 columns and b has 2, but not x_true"):
        load_problem(npz(A=PHI, B=PHI @ SEVERAL, x_true=TRUTH))


def test_several_columns_of_a_table():
    sides = pd.DataFrame({"u": B, "v": Y})
    pd.DataFrame(PHI).add_prefix("a").join(sides).to_csv("t.csv")
    sides.to_csv("b.csv", header=False)
    sides.to_csv("named.csv")
    np.save("A.npy", PHI)
    for problem in (read_problem("t.csv", b="u,v"), read_problem("A.npy", "b.csv")):
        np.testing.assert_array_equal(problem.A, PHI)
        np.testing.assert_array_equal(problem.b, sides)
    np.testing.assert_array_equal(read_problem("A.npy", "named.csv", b="v").b.ravel(), Y)


def test_psi_is_applied_with_a_note():
    A, _, x_true, note = load_problem(npz(Phi=PHI, Psi=PSI, y=Y, x_true=TRUTH))
    np.testing.assert_allclose(A @ x_true, Y)
    assert "Psi (16 x 16) is taken as the basis" in note
    np.testing.assert_array_equal(load_problem("p.npz", basis="none").A, PHI)


@pytest.mark.parametrize("basis", ["W", "dct", "W.npy"])
def test_a_named_basis(basis):
    np.save("W.npy", PSI)
    assert "W (16 x 16) is not used" in load_problem(npz(A=PHI, W=PSI, y=Y)).note
    np.testing.assert_allclose(load_problem("p.npz", basis=basis).A, PHI @ PSI, atol=1e-14)
    with pytest.raises(InputError, match="a variable, a file, 'dct'.*got 'V'.*W"):
        load_problem("p.npz", basis="V")


def test_a_stored_product_is_not_multiplied_again():
    loaded = load_problem(npz(A=PHI @ PSI, Phi=PHI, Psi=PSI, y=Y), A="A")
    np.testing.assert_array_equal(loaded.A, PHI @ PSI)
    assert "Psi (16 x 16) is not used" in loaded.note


def test_the_truth_may_be_the_signal():
    x_true = load_problem(npz(Phi=PHI, Psi=PSI, y=Y, x_true=PSI @ TRUTH)).x_true
    np.testing.assert_allclose(x_true, TRUTH)
    loaded = load_problem(npz(Phi=PHI, Psi=np.c_[PSI, np.eye(16)], y=Y, x_true=PSI @ TRUTH))
    assert loaded.x_true is None and "give the true coefficients" in loaded.note


@pytest.mark.parametrize("form", [np.asarray, sparse.coo_array])
def test_held_out_rows_are_hidden_from_solvers_and_scored(form):
    io.savemat("p.mat", {"Phi": form(PHI), "Psi": PSI, "y": Y})
    draws = [dataset("files", seed, path="p.mat", holdout=0.3).get_data() for seed in (0, 0, 1)]
    data, (_, b_test) = draws[0], draws[0]["holdout"]
    assert len(b_test) == 3 and sorted([*data["b"], *b_test]) == sorted(Y)
    assert [np.array_equal(draw["b"], data["b"]) for draw in draws] == [True, True, False]
    judge = objective()
    judge.set_data(**data)
    exact, zero = (judge.evaluate_result(x) for x in (TRUTH, 0 * TRUTH))
    assert exact["holdout_error"] < 1e-14 and exact["residual"] < 1e-14
    assert zero["holdout_error"] == pytest.approx(np.sqrt(np.mean(b_test**2)))


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"holdout": 1}, "holdout must be"),
        ({"holdout": 0.01}, "leaves one part with none"),
        ({"drop": 1}, "takes columns of a text table"),
    ],
)
def test_bad_parameters_are_a_reason_to_skip(parameters, message):
    assert message in dataset("files", path=npz(A=PHI, b=B), **parameters).get_data()["error"]


@pytest.mark.parametrize(
    ("name", "typed"), [("k=1,v2.npz", "k=1,v2.npz"), ("it's.npz", "it%27s.npz"), ("5%27.npz",) * 2]
)
def test_paths_that_benchopt_garbles(name, typed):
    np.savez(name, A=PHI, b=B)
    files = dataset("files", **_extract_options(f"Files[path='{typed}']")[2])
    np.testing.assert_array_equal(files.get_data()["b"], B)
    assert name in repr(files)


def test_a_garbled_apostrophe_says_how_to_pass_it():
    np.savez("it's.npz", A=PHI, b=B)
    files = dataset("files", **_extract_options('Files[path="it\'s.npz"]')[2])
    assert "write %27 for '" in files.get_data()["error"]
