"""Three figures of other authors, from our solvers: python -m studies.published_figures [PART…].

The parts are pdcae, tl1 and mpg7. docs/models.md gives each protocol's source.
"""

import sys
import warnings

import numpy as np
import pandas as pd
from scipy.stats import fisher_exact

from l12bench import ConvergenceWarning, recover
from l12bench.linalg import Array, norm
from l12bench.penalty import penalty_named
from l12bench.problems.measured.monomials import monomial_problem
from l12bench.problems.optimisation import wen_chen_pong

# Zhang and Xin's successes in 100 draws, by the number of nonzeros.
TL1_SUCCESSES = dict(zip(range(18, 33, 2), (99, 95, 83, 69, 52, 37, 6, 4), strict=True))
MPG7_OPTIMA = {1e-3: 1668.988, 1e-4: 890.333}


def _spikes(rng: np.random.Generator, n: int, s: int) -> Array:
    x = np.zeros(n)
    x[rng.choice(n, s, replace=False)] = rng.standard_normal(s)
    return x


def pdcae(draws: int = 20) -> pd.DataFrame:
    """The iterations of pDCAe to a relative step of 1e-5."""
    problems = (wen_chen_pong(np.random.default_rng(draw)) for draw in range(draws))
    counts = [
        {w: recover(A, b, solver="pDCAe", lmbd=w, max_iter=5000).n_iter for w in (5e-4, 1e-3)}
        for A, b, _ in problems
    ]
    return pd.DataFrame(counts).agg(["mean", "std"]).round(1)


def tl1(draws: int = 100) -> pd.DataFrame:
    """The successes of transformed ℓ1 on an unscaled 64 × 256 Gaussian matrix, at λ = 1e-6."""
    rows = {}
    for s, published in TL1_SUCCESSES.items():
        found = 0
        for draw in range(draws):
            rng = np.random.default_rng([s, draw])
            A, x = rng.standard_normal((64, 256)), _spikes(rng, 256, s)
            answer = recover(A, A @ x, solver="Newton-DCA", penalty="tl1", theta=1, lmbd=1e-6)
            found += norm(answer.x - x) < 1e-3 * norm(x)
        chance = fisher_exact([[found, draws - found], [published, 100 - published]]).pvalue
        rows[s] = {"published": published, "ours": 100 * found / draws, "p": round(chance, 3)}
    return pd.DataFrame(rows)


def lasso_optima() -> pd.DataFrame:
    """The value at which each solver ends, on mpg7."""
    (A, b), values = monomial_problem("mpg", 7).values(), {}
    print(f"mpg7 is {A.shape[0]} x {A.shape[1]}, with ‖A‖² = {np.linalg.norm(A, 2) ** 2:.0f}")
    for reg, published in MPG7_OPTIMA.items():
        values[reg] = {"published": published}
        for solver in ("Newton-DCA", "skglm", "pDCAe", "GIST", "nmAPG", "PANOC"):
            ended = recover(A, b, solver=solver, penalty="l1", reg=reg, tol=1e-8, max_iter=20_000)
            value = penalty_named("l1").objective(b - A @ ended.x, ended.x, ended.lmbd)
            values[reg][solver] = round(value, 3)
    return pd.DataFrame(values)


if __name__ == "__main__":
    warnings.simplefilter("ignore", ConvergenceWarning)
    parts = {"pdcae": pdcae, "tl1": tl1, "mpg7": lasso_optima}
    for part in sys.argv[1:] or parts:
        print(parts[part]().to_string(), end="\n\n", flush=True)
