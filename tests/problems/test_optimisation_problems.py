"""The problems that are there to be minimised."""

import gzip
import math

import numpy as np
import pytest
from helpers import dataset
from sklearn.datasets import load_diabetes, load_wine

from l12bench.penalty import stationarity
from l12bench.problems.measured import monomials


@pytest.mark.parametrize("kind", ["gaussian", "cosines"])
@pytest.mark.parametrize("lmbd", [1e-4, 1.0])
def test_the_planted_point_is_stationary(kind, lmbd):
    data = dataset("planted_point", kind=kind, m=40, n=200, s=4, lmbd=lmbd).get_data()
    A, b, x = data["A"], data["b"], data["x_true"]
    assert np.count_nonzero(x) == 4 and stationarity(x, A.T @ (b - A @ x), lmbd) < 1e-9


def test_a_point_that_cannot_be_planted_is_refused():
    assert "lower s" in dataset("planted_point", m=20, n=200, s=18).get_data()["error"]


def test_wen_chen_and_pongs_problem_is_as_they_state_it():
    data = dataset("wen_chen_pong").get_data()
    A, b, x = data["A"], data["b"], data["x_true"]
    assert A.shape == (720, 2560) and np.count_nonzero(x) == 80
    np.testing.assert_allclose(np.linalg.norm(A, axis=0), 1)
    assert (b - A @ x).std() == pytest.approx(0.01, rel=0.1)


def test_the_tables_are_read_as_scikit_learn_reads_them(tmp_path, monkeypatch):
    monkeypatch.setenv("L12BENCH_DATA", str(tmp_path))  # they come from the installed package
    wine, (features, progress) = load_wine().data, load_diabetes(return_X_y=True, scaled=False)
    for name, table, b in (("diabetes", features, progress), ("wine", wine[:, 1:], wine[:, 0])):
        data, count = dataset("monomials", data=name, degree=2).get_data(), table.shape[1]
        scaled = 2 * (table - table.min(axis=0)) / np.ptp(table, axis=0) - 1
        assert data["A"].shape == (len(b), math.comb(count + 2, 2)) and (data["b"] == b).all()
        np.testing.assert_allclose(data["A"][:, 1 : count + 1], scaled, atol=1e-12)
        np.testing.assert_allclose(data["A"][:, -2], scaled[:, -1] * scaled[:, -2], atol=1e-12)


def test_the_cars_name_is_no_feature():
    lines = b"1,2,3,4,5,6,7,a car,20\n2,3,4,5,6,7,8,another,30\n"
    table = monomials.TABLES["mpg"].read({"autompg.csv.gz": gzip.compress(lines)})
    assert table[0].tolist() == [1, 2, 3, 4, 5, 6, 7, 20]


@pytest.mark.parametrize(
    ("file", "parameters", "cause"),
    [
        ("monomials", {}, "choose a table"),
        ("monomials", {"data": "boston"}, "data must be"),
        ("monomials", {"data": "wine", "degree": 0}, "degree must be"),
        ("monomials", {"data": "wine", "degree": 60}, "lower degree"),
        ("wen_chen_pong", {"i": 10**4}, "smaller i"),
        ("planted_point", {"lmbd": 0}, "lmbd must be"),
    ],
)
def test_bad_parameters_are_named(file, parameters, cause, tmp_path, monkeypatch):
    monkeypatch.setenv("L12BENCH_DATA", str(tmp_path))
    assert cause in dataset(file, **parameters).get_data()["error"]
