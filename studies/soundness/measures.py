"""One figure of soundness a function, from the draws of some seeds."""

import warnings
from collections.abc import Iterable

import numpy as np
from numpy.linalg import norm
from numpy.random import default_rng
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator
from sklearn.linear_model import lasso_path

from l12bench import recover
from l12bench.linalg import Array
from l12bench.problems.regression_designs import Design
from studies.soundness import kinds
from studies.soundness.sweep import noisy, oracle_error, rel_err, solved, spikes


def over_oracle(kind: str, factor: int, container: str, seeds: Iterable[int]) -> Array:
    """Auto's error over that of least squares on the true support."""
    ratios = []
    for seed in seeds:
        A, b, truth = kinds.SCALABLE[kind](default_rng(seed), factor)
        given = {"sparse": sparse.csc_array, "operator": aslinearoperator}.get(container, _dense)(A)
        ratios.append(rel_err(solved(given, b).x, truth) / oracle_error(A, b, truth))
    return np.array(ratios)


def _dense(A: Array) -> Array:
    return sparse.csc_array(A).toarray() if sparse.issparse(A) else A


def over_fista(kind: str, size: int, seeds: Iterable[int]) -> Array:
    """Auto's error over FISTA's at its defaults."""
    ratios = []
    for seed in seeds:
        A, b, truth = kinds.COMPRESSIBLE[kind](default_rng(seed), size)
        with warnings.catch_warnings(action="ignore"):
            rival = recover(A, b, solver="FISTA").x
        ratios.append(rel_err(solved(A, b).x, truth) / rel_err(rival, truth))
    return np.array(ratios)


def over_plain_rows(way: str, shape: tuple[int, int], snr: float, seeds: Iterable[int]) -> Array:
    """Auto's error with dependent rows over its error without them."""
    ratios = []
    for seed in seeds:
        rng = default_rng(seed)
        A, truth = rng.standard_normal(shape), spikes(shape[1], min(shape) // 12, rng)
        b, rows = noisy(A @ truth, snr, rng), kinds.ROW_MAPS[way](shape[0], rng)
        ratios.append(norm(solved(rows @ A, rows @ b).x - truth) / norm(solved(A, b).x - truth))
    return np.array(ratios)


def relaxed_lasso(A: Array, b: Array, held_out: tuple[Array, Array]) -> Array:
    """As Hastie, Tibshirani and Tibshirani tune it: on a second sample of the same size."""
    is_wide = A.shape[0] < A.shape[1]
    with warnings.catch_warnings(action="ignore"):
        lmbds = (
            np.abs(A.T @ b).max()
            / len(b)
            * np.geomspace(1, 1e-2 if is_wide else 1e-4, 50 + 50 * is_wide)
        )
        path = lasso_path(A, b, alphas=lmbds)[1].T
    refits = np.zeros_like(path)
    for refit, x in zip(refits, path, strict=True):
        refit[x != 0] = np.linalg.lstsq(A[:, x != 0], b)[0]
    mixes = np.concatenate([share * path + (1 - share) * refits for share in np.linspace(0, 1, 10)])
    return mixes[norm(mixes @ held_out[0].T - held_out[1], axis=1).argmin()]


def over_relaxed_lasso(design: Design, seeds: Iterable[int], shuffled: bool = False) -> float:
    """Auto's mean risk over the relaxed Lasso's. Shuffled columns hide the runs in x from Auto."""
    risks = []
    for seed in seeds:
        rng = default_rng(
            [seed, design.pattern, round(100 * design.snr), round(100 * design.correlation)]
        )
        A, b = design.draw(rng)
        rival, x = relaxed_lasso(A, b, design.draw(rng)), np.zeros(A.shape[1])
        order = rng.permutation(len(x)) if shuffled else np.arange(len(x))
        x[order] = solved(A[:, order], b).x
        risks.append([design.relative_risk(x), design.relative_risk(rival)])
    ours, theirs = np.mean(risks, axis=0)
    return float(ours / theirs)


def is_honest(kind: str, seeds: Iterable[int]) -> Array:
    """Whether a warning names the cause, or the error is within 3 times its estimate."""
    draw, cause = kinds.WRONG_MODELS[kind]
    verdicts = []
    for seed in seeds:
        A, b, truth = draw(default_rng(seed))
        result = solved(A, b)
        is_named = any(cause in doubt for doubt in result.doubts)
        verdicts.append(is_named or rel_err(result.x, truth) <= 3 * result.estimated_error)
    return np.array(verdicts)


def selection(A_of: str, snr: float, seeds: Iterable[int]) -> dict[str, float]:
    """Means over draws with 12 normal nonzeros, or with none if `snr` is minus infinity."""
    rows = []
    for seed in seeds:
        rng = default_rng(seed)
        A = kinds.matrices.correlated_matrix(
            128, 256, rng, {"Gaussian": 0, "correlated": 0.8}[A_of]
        )
        truth = spikes(256, 12 * (snr > -np.inf), rng)
        result = solved(A, noisy(A @ truth, snr, rng) if truth.any() else rng.standard_normal(128))
        is_covered = (np.abs(result.x - truth) <= 1.96 * result.uncertainty)[truth != 0]
        false = np.count_nonzero(truth[result.selected] == 0)
        rows.append(
            [len(result.selected), false / max(len(result.selected), 1), is_covered.sum() / 12]
        )
    return dict(zip(("selected", "false share", "covered"), np.mean(rows, axis=0), strict=True))
