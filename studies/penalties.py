"""Which penalty recovers best, and whether pursuit helps it: python -m studies.penalties [DRAWS].

Without noise, λ is 1e-6·λ_max and the figure is the percentage of draws with RelErr < 1e-3. With
noise, it is the median RelErr at the best of four λ, chosen for each solver and penalty.
"""

import sys
import warnings
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from l12bench import ConvergenceWarning, recover
from l12bench.linalg import norm
from l12bench.penalty import PENALTIES
from l12bench.problems.matrices import cosine_matrix, gaussian_matrix
from l12bench.problems.signals import separated_support

# The matrix, the number of nonzeros, and the SNR in dB.
PROBLEMS = (
    *(("Gaussian", 12, None), ("Gaussian", 22, None), ("DCT", 20, None), ("DCT", 28, None)),
    *(("Gaussian", 16, 30), ("DCT", 10, 40)),
)
NOISY_REGS = (1e-3, 3e-3, 1e-2, 3e-2)
# ITAC gets ITP-C's γ, so that the pursuit step is all that differs.
SOLVERS: dict[str, dict[str, Any]] = {"Newton-DCA": {}, "ITAC": {"gamma": 0.97}, "ITP-C": {}}
_OVERSAMPLING = 10
_THETAS = {"truncated-l1-l2": 5}  # it has no default, and must not be told s


def errors(matrix: str, s: int, snr: float | None, draw: int) -> list[dict[str, Any]]:
    """Of every solver with every penalty that it takes, on one draw."""
    warnings.simplefilter("ignore", ConvergenceWarning)
    rng = np.random.default_rng([s, draw])
    if matrix == "DCT":
        A = cosine_matrix(100, 1000, rng, _OVERSAMPLING)
    else:
        A = gaussian_matrix(64, 256, rng)
    (m, n), gap = A.shape, 2 * _OVERSAMPLING if matrix == "DCT" else 1
    x = np.zeros(n)
    x[separated_support(n, s, gap, rng)] = rng.standard_normal(s)
    sigma = 0 if snr is None else norm(A @ x) / m**0.5 * 10 ** (-snr / 20)
    b, rows = A @ x + sigma * rng.standard_normal(m), []
    for penalty, kind in PENALTIES.items():
        for solver, settings in SOLVERS.items():
            if solver == "Newton-DCA" and not kind.has_split:
                continue
            for reg in NOISY_REGS if snr else (1e-6,):
                model: dict[str, Any] = {
                    "penalty": penalty,
                    "theta": _THETAS.get(penalty),
                    "reg": reg,
                }
                error = norm(recover(A, b, solver=solver, **model, **settings).x - x) / norm(x)
                rows.append(model | {"solver": solver, "error": error})
    return rows


def table(matrix: str, s: int, snr: float | None, draws: int) -> pd.DataFrame:
    """A row for each penalty, and a column for each solver."""
    parts = Parallel(-1)(delayed(errors)(matrix, s, snr, draw) for draw in range(draws))
    runs = pd.DataFrame([row for part in parts for row in part])
    groups = runs.groupby(["penalty", "solver", "reg"], sort=False)["error"]
    figures = groups.median() if snr else groups.agg(lambda error: 100 * (error < 1e-3).mean())
    best = figures.groupby(["penalty", "solver"], sort=False).min()
    return best.unstack().loc[list(PENALTIES), list(SOLVERS)].round(3)


if __name__ == "__main__":
    draws = int(sys.argv[1]) if sys.argv[1:] else 50
    for matrix, s, snr in PROBLEMS:
        found = table(matrix, s, snr, draws // 2 if snr else draws)
        noise = f"{snr} dB" if snr else "no noise"
        print(f"{matrix}, s = {s}, {noise}\n{found.to_string()}\n", flush=True)
