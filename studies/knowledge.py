"""The tables of docs/knowledge.md: what knowledge is worth, and what looking for it costs.

Run it on an idle machine.
"""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from l12bench import recover
from l12bench.linalg import Array, norm
from l12bench.problems.matrices import correlated_matrix, cosine_matrix, gaussian_matrix
from l12bench.problems.structured import structured_problem

SEEDS = range(100, 120)  # Auto was developed on others
NOT_LOOKING = {"clipping": False, "correlated": False, "runs": False}
# m, s, signal, noise and reading, with 512 columns at 30 dB; and whether A is complex.
KINDS = {
    "weights": (128, 24, "scattered", "uneven", "exact", False),
    "noise": (128, 24, "scattered", "known", "exact", False),
    "quantised": (128, 24, "scattered", "white", "quantised", False),
    "signs": (512, 8, "scattered", "white", "signs", False),
    "groups": (128, 72, "groups", "white", "exact", False),
    "real": (64, 40, "scattered", "white", "exact", True),
    "bounds": (128, 48, "boxed", "white", "exact", False),
    "bounds, more nonzeros": (128, 72, "boxed", "white", "exact", False),
    "clipped": (128, 16, "scattered", "white", "clipped", False),
    "correlated": (128, 24, "scattered", "correlated", "exact", False),
    "runs": (128, 72, "runs", "white", "exact", False),
}


def worth(kind: str, seed: int) -> dict[str, float]:
    (m, s, signal, noise, reading, is_complex), rng = KINDS[kind], np.random.default_rng(seed)
    A = gaussian_matrix(m, 512, rng)
    A = A + 1j * gaussian_matrix(m, 512, rng) if is_complex else A
    b, x, told, oracle = structured_problem(A, s, signal, noise, reading, 30, rng)

    def error(found: Array) -> float:
        return norm(found / (norm(found) if reading == "signs" else 1) - x) / norm(x)

    plain, result = recover(A, b, **NOT_LOOKING), recover(A, b, **told)  # type: ignore[arg-type]
    return {
        "without": error(plain.x),
        "with": error(result.x),
        "oracle": error(oracle),
        "estimate over error": result.estimated_error / error(result.x),
        "seconds": result.seconds,
    }


def cost(A: Array, s: int, snr: float, rng: np.random.Generator) -> dict[str, float]:
    """Where the noise is white and unclipped, and the nonzeros are scattered."""
    b, x, _, _ = structured_problem(A, s, "scattered", "white", "exact", snr, rng)
    settings: list[dict[str, Any]] = [{}, NOT_LOOKING] * 3
    results = [recover(A, b, **each) for each in settings]
    looking, blind = results[0], results[1]
    seconds = [min(result.seconds for result in results[k::2]) for k in (0, 1)]
    is_found = bool(len(looking.clipped) or looking.correlation or looking.runs)
    errors = norm(looking.x - x) / norm(blind.x - x)
    return {"error": errors, "time": seconds[0] / seconds[1], "false finds": is_found}


def main() -> None:
    warnings.simplefilter("ignore")
    worths = {kind: pd.DataFrame(worth(kind, seed) for seed in SEEDS).median() for kind in KINDS}
    print(pd.DataFrame(worths).T.to_string(float_format="{:.2g}".format), flush=True)
    problems = {
        "the speed benchmark, 512 x 1024": (lambda r: gaussian_matrix(512, 1024, r), 50, 50),
        "Gaussian, 128 x 256, 10 dB": (lambda r: gaussian_matrix(128, 256, r), 20, 10),
        "Gaussian, near the limit": (lambda r: gaussian_matrix(128, 256, r), 68, 40),
        "correlated columns": (lambda r: correlated_matrix(128, 256, r, 0.9), 15, 20),
        "random cosines": (lambda r: cosine_matrix(128, 256, r), 40, 20),
    }
    costs = {}
    for name, (matrix, s, snr) in problems.items():
        rngs = map(np.random.default_rng, SEEDS)
        draws = pd.DataFrame(cost(matrix(rng), s, snr, rng) for rng in rngs)
        costs[name] = np.exp(np.log(draws[["error", "time"]]).mean())
        costs[name]["false finds"] = draws["false finds"].sum()
    print(pd.DataFrame(costs).T.to_string(float_format="{:.3g}".format))


if __name__ == "__main__":
    main()
