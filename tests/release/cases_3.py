"""What commit b2c9313 was asked when it wrote the files in stored_3/."""

import warnings
from pathlib import Path

import numpy as np
from cases import ROOT, problem
from scipy.sparse.linalg import aslinearoperator

import l12bench
from l12bench.running.location import import_file

STORED = Path(__file__).parent / "stored_3"
SOLVERS = [
    "DCA",
    "FBS",
    "CoSaMP",
    "EM-AMP",
    "NNLS",
    "OMP-CV",
    "Relaxed-Lasso",
    "SuSiE",
    "Block-OMP",
    "Group-Lasso",
    "Weighted-LS",
    "ADMM[l1_steps=5]",
]
DRAWS = ["dependent_rows", "hastie_design", "l0learn_design", "several_signals", "structured"]
# result.parquet is this run, with plugins/broken.py and plugins/steps_3.py.
RUN = [
    *("-o", "L1-L2[goal=minimise,reg=0.01,max_iter=12,time_limit=30]", "-r", "2", "--seed", "3"),
    *("-d", "Gaussian[m=20,n=40,s=2,sigma=0.001]"),
    *("-s", "DCA", "-s", "FBS", "-s", "ITP-C[gamma=0.5]"),
]
# compare.parquet is the result file of `l12bench compare` with these arguments.
COMPARE = ["plugins/steps_3.py[steps=20]", "--track", "structured"]


def draw(file):
    """The first entries of b, of the truth and of a product with A's adjoint, and their norms."""
    plugin = import_file(f"released_{file}", ROOT / "datasets" / f"{file}.py").Dataset
    instance = plugin.get_instance(**{key: grid[0] for key, grid in plugin.parameters.items()})
    instance.get_seed = lambda **_: 11
    data = instance.get_data()
    parts = data["b"], data["x_true"], aslinearoperator(data["A"]).H @ data["b"]
    norms = [np.linalg.norm(part) for part in parts]
    starts = [np.ravel(part)[:50] / norm for part, norm in zip(parts, norms, strict=True)]
    return np.concatenate([*starts, np.log(norms)])


def answer(solver):
    A, b, _ = problem()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", l12bench.ConvergenceWarning)
        return l12bench.recover(A, b, solver=solver, reg=0.01, max_iter=3000, tol=1e-8).x
