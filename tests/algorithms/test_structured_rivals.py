"""The structured track: its problems, its rivals, and how what is told reaches a solver."""

import numpy as np
import pytest
from helpers import dataset, objective, planted, rel_err
from scipy import optimize

from l12bench import InputError, recover
from l12bench.operators.told import told_of
from l12bench.problems.structured import WIDTH

LABELS = np.random.default_rng(0).permutation(80) // 4


def grouped(sigma=0.0):
    A, rng = planted()[0], np.random.default_rng(1)
    x = (LABELS < 6) * rng.standard_normal(80)
    return A, A @ x + sigma * rng.standard_normal(40), x


def test_the_group_lasso_meets_its_conditions_of_optimality():
    A, b, _ = grouped(0.05)
    x = recover(A, b, solver="Group-Lasso", groups=LABELS, refit=False, lmbd=0.1).x
    pull, used = A.T @ (b - A @ x), 0
    for own in (label == LABELS for label in range(20)):
        if length := np.linalg.norm(x[own]):
            np.testing.assert_allclose(pull[own], 0.1 * 2 * x[own] / length, atol=1e-3)
            used += 1
        else:
            assert np.linalg.norm(pull[own]) <= 0.1 * 2
    assert 3 < used < 20


@pytest.mark.parametrize("solver", ["Group-Lasso", "Block-OMP"])
def test_groups_let_a_rival_past_the_limit_of_plain_sparsity(solver):
    A, b, x = grouped(1e-3)
    told, untold = (recover(A, b, solver=solver, **said).x for said in ({"groups": LABELS}, {}))
    assert rel_err(told, x) < 0.01 < 0.1 < rel_err(untold, x)


def test_block_omp_without_groups_is_omp():
    from sklearn.linear_model import orthogonal_mp

    A, b, _ = planted(s=6, sigma=0.01)
    A /= np.linalg.norm(A, axis=0)
    x = recover(A, b, solver="Block-OMP").x
    np.testing.assert_allclose(x, orthogonal_mp(A, b, n_nonzero_coefs=np.count_nonzero(x)))


@pytest.mark.parametrize("k", [None, 4])
def test_biht_finds_a_direction_that_has_the_signs(k):
    A, y, x = planted(400, 80, 4)
    ends = np.where(y > 0, 0, -np.inf), np.where(y > 0, np.inf, 0)
    found = recover(A, np.sign(y), solver="BIHT", intervals=ends, k=k).x
    assert (np.sign(A @ found) == np.sign(y)).all()
    assert np.linalg.norm(found - x / np.linalg.norm(x)) < 0.06
    with pytest.raises(InputError, match="signs alone"):
        recover(A, y, solver="BIHT", intervals=(y - 1, y + 1))


def test_weighted_least_squares_fits_the_scaled_real_rows():
    A, _, x = planted(is_complex=True)
    roots, x = np.geomspace(1, 100, 40), np.abs(x)
    b = A @ x + 0.05 * np.random.default_rng(1).standard_normal((40, 2)) @ [1, 1j] / roots
    found = recover(A, b, solver="Weighted-LS", weights=roots**2, real=True).x
    rows, left = roots[:, None] * A[:, found != 0], roots * b
    expected = np.linalg.lstsq(np.vstack((rows.real, rows.imag)), np.r_[left.real, left.imag])[0]
    np.testing.assert_allclose(found[found != 0], expected, atol=1e-9)
    assert rel_err(found, x) < 0.005


def test_bounded_least_squares_from_zero_up_is_nnls():
    A, b, _ = planted(80, 40, 6, 0.1)
    found = recover(A, b, solver="Bounded-LS", bounds=(0, None)).x
    np.testing.assert_allclose(found, optimize.nnls(A, b)[0], atol=1e-9)


@pytest.mark.parametrize("signal", ["scattered", "groups", "runs", "boxed"])
def test_a_structured_signal_has_its_structure(signal):
    data = dataset("structured", signal=signal, s=24).get_data()
    x, told = data["x_true"], data["told"]
    runs = np.count_nonzero(np.diff(np.r_[0, x != 0]) == 1)
    assert np.count_nonzero(x) == 24 and (runs == 3) == (signal == "runs")
    assert set(told) == {"groups": {"groups"}, "boxed": {"bounds"}}.get(signal, set())
    if signal == "groups":
        assert set(np.bincount(told["groups"], x != 0)) == {0, WIDTH}
    assert rel_err(data["oracle"], x) < 0.05 and (data["oracle"][x == 0] == 0).all()


def test_the_oracle_of_fine_intervals_is_least_squares(monkeypatch):
    monkeypatch.setattr("l12bench.problems.structured._STEP", 1e-5)
    fine, exact = (dataset("structured", reading=r).get_data() for r in ("quantised", "exact"))
    np.testing.assert_allclose(fine["oracle"], exact["oracle"], atol=4e-3)


def test_only_a_solver_that_reads_what_is_told_is_marked():
    class Reader:
        name, uses_told = "reader", ("groups",)

    class Released:
        name = "released"

    for signal, solver, is_marked in (
        ("groups", Reader, True),
        ("groups", Released, False),
        ("boxed", Reader, False),
    ):
        data, goal = dataset("structured", signal=signal).get_data(), objective()
        goal.set_data(**data)
        given = goal.get_objective()
        assert (
            set(given) == {"A", "b", "lmbd", "max_iter", "tol"} and type(given["A"]) is np.ndarray
        )
        assert set(told_of(given["A"]).names) == set(data["told"]) and goal.admit(solver) is None
        metrics = goal.evaluate_result(data["oracle"])
        assert ("uses_told" in metrics) == is_marked
        assert metrics["oracle_ratio"] == pytest.approx(1)


def test_signs_are_scored_by_direction():
    data, goal = dataset("structured", reading="signs").get_data(), objective()
    goal.set_data(**data)
    assert goal.evaluate_result(7 * data["x_true"])["rel_err"] < 1e-12


def test_a_plugin_file_gets_what_it_says_that_it_reads(tmp_path):
    (path := tmp_path / "echo.py").write_text(
        "from benchmark_utils.solver_base import Iterate, IterativeSolver\n\n\n"
        "class Solver(IterativeSolver):\n"
        "    name, uses_told = 'Echo', ('bounds',)\n\n"
        "    def iterate(self, problem):\n"
        "        yield Iterate(problem.told.bounds[1], final=True)\n"
    )
    A, b, _ = planted()
    assert (recover(A, 1e30 * b, solver=path, bounds=(0, 7.0)).x == 7).all()
    with pytest.raises(InputError, match="Echo cannot use groups"):
        recover(A, b, solver=path, groups=LABELS)
