"""Run files and solvers small enough for tests."""

import yaml

from l12bench.scoring.tracks import SUITE_VERSION

EASY = "Gaussian[m=24,n=48,s=2,sigma=0,snr=40]"
HARD = "Gaussian[m=24,n=48,s=9,sigma=0,snr=20]"

# Greedy selection with a refit. `{fault}` runs first, on the problem with the most noise.
PURSUIT = """
import os, signal, time
import numpy as np

def {name}(A, b, lmbd, k=2):
    if A.shape[1] == 50:
        {fault}
    support, residual = [], b
    for _ in range(k):
        support.append(np.abs(A.conj().T @ residual).argmax())
        values = np.linalg.lstsq(A[:, support], b, rcond=None)[0]
        residual = b - A[:, support] @ values
    x = np.zeros(A.shape[1], A.dtype)
    x[support] = values
    return x
"""
MARKED = "Gaussian[m=24,n=50,s=2,sigma=0,snr=40]"  # the one on which the fault strikes


def pursuit_file(folder, name="mine", fault="pass"):
    path = folder / f"{name}.py"
    path.write_text(PURSUIT.format(name=name, fault=fault))
    return path


def write_track(folder, datasets, solvers, track="recovery", draws=2, more="time_limit=5"):
    path = folder / f"{track}.yml"
    objective = f"L1-L2[suite={SUITE_VERSION},track={track},record=final,{more}]"
    settings = {"objective": [objective], "dataset": datasets, "solver": solvers}
    path.write_text(yaml.safe_dump({"seed": 0, "n-repetitions": draws, **settings}))
    return path
