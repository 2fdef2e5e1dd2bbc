import numpy as np
import pytest
from helpers import antenna_array, dataset, iterates, planted, rel_err
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

from l12bench import recover
from l12bench.operators import Sensing
from l12bench.penalty import stationarity

PROBLEMS = {
    "noisy": ("gaussian", {"m": 100, "n": 200, "s": 10, "sigma": 0.05}),
    "too dense to recover": ("gaussian", {"m": 50, "n": 200, "s": 45}),
    "cosines": ("pdct", {"m": 100, "n": 200, "s": 15}),
    "coherent": ("coherent_dct", {}),
    "image": ("wavelet_image", {"size": 24}),
    "matrix-free image": ("wavelet_image", {"size": 24, "sensing": "dct"}),
    "complex image": ("wavelet_image", {"size": 24, "sensing": "fourier"}),
}


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("seed", range(3))
def test_it_ends_at_a_critical_point(problem, seed):
    file, parameters = PROBLEMS[problem]
    data = dataset(file, seed, **parameters).get_data()
    A, b = aslinearoperator(data["A"]), data["b"]
    result = recover(data["A"], b, solver="ITP-Adaptive", tol=1e-10)
    assert result.converged
    assert stationarity(result.x, A.rmatvec(b - A @ result.x), result.lmbd) < 1e-6


@pytest.mark.parametrize("form", [np.asarray, sparse.csc_array, aslinearoperator])
@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("sigma", [0, 0.001])
def test_debiasing_gives_the_oracle(form, is_complex, sigma):
    A, b, truth = planted(100, 200, 10, sigma, is_complex=is_complex)
    oracle = np.zeros_like(truth)
    oracle[truth != 0] = np.linalg.lstsq(A[:, truth != 0], b)[0]
    result = recover(form(A), b, debias=True)
    assert rel_err(result.x, oracle) < 1e-12
    assert result.support.tolist() == np.flatnonzero(truth).tolist()


@pytest.mark.parametrize("debias", [False, True])
@pytest.mark.parametrize(("of_A", "of_b"), [(3.7, 1), (1, 1e-9), (1e60, 1e-40), (1e-7, 1e5)])
def test_rescaling_changes_nothing(debias, of_A, of_b):
    A, b, _ = planted(100, 200, 15, 0.01)
    scaled = recover(of_A * A, of_b * b, debias=debias, tol=1e-10).x * of_A / of_b
    assert rel_err(scaled, recover(A, b, debias=debias, tol=1e-10).x) < 1e-8


def test_it_needs_few_rounds_and_no_operator_norm(monkeypatch):
    monkeypatch.delattr(Sensing, "squared_norm")
    data = dataset("gaussian").get_data()
    run = iterates("ITP-Adaptive", data["A"], data["b"], 2e-3, 6)
    assert min(rel_err(it.x, data["x_true"]) for it in run) < 1e-2


def test_it_recovers_beyond_the_l1_threshold():
    solved = 0
    for seed in range(10):
        data = dataset("gaussian", seed, m=256, n=512, s=115, sigma=0).get_data()
        x = recover(data["A"], data["b"], reg=1e-5, debias=True).x
        solved += rel_err(x, data["x_true"]) < 1e-2
    assert solved >= 7


@pytest.mark.parametrize("debias", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_it_finds_the_sources_of_an_antenna_array(debias, seed):
    A, b, truth = antenna_array(seed)
    result = recover(A, b, debias=debias)
    assert rel_err(result.x, truth) < 0.02 and result.residual < 0.01 * np.linalg.norm(b)
