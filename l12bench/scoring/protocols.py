"""What Wu, Dong and Yin (arXiv:2606.05657, section 5) report, and which runs repeat it."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from l12bench.algorithms.proximal.itp_c_no_check import ITPCNoCheck
from l12bench.scoring.columns import column

PAPER, TUNED, FIRST_RELEASE = "paper protocol", "tuned defaults", "first release's protocol"
ABLATION, ACCURACY, PHASE, IMAGES = "Ablation", "Table 1", "Phase transitions", "Images"
DEFAULT_BASELINES = "default baselines"
ITERATIONS = 100  # of the ablation

FITTED_LMBD, FITTED_GAMMA = 4e-4, 0.7  # of the first release, for every experiment
EXACT_LMBD = 1e-16  # with any more, ITP-C leaves the exact answer for a biased one
DEFAULT_REG, DEFAULT_STEP = 1e-3, 0.99
COLUMN_IMAGES, WHOLE_IMAGES = "Wavelet-Columns", "Wavelet-Image"
CONTINUATION_SOLVERS = ("ITP-C", "ITP-C-no-check", "ITAC")
SLOW_BASELINES = ("Reweighted-L1", "PLDCA", "PGD", "ITAC")
COMPARED = ("ITP-C", "FISTA", *SLOW_BASELINES)


class Settings(NamedTuple):
    """What the paper does not state. These values fit its tables, and are in configs/paper."""

    lmbd: float
    gamma: float
    step: float


NOISY = Settings(1e-3, 0.7, 0.5)
NOISELESS = Settings(5e-4, 0.8, 0.5)
ON_IMAGES = Settings(2e-4, 0.9, DEFAULT_STEP)

_TABLE_1 = pd.DataFrame(
    [
        ("FISTA", "Gaussian", 0.0, 466, 1.49e-3),
        ("FISTA", "Gaussian", 0.001, 352, 2.79e-3),
        ("FISTA", "Gaussian", 0.0015, 353, 4.36e-3),
        ("FISTA", "Gaussian", 0.002, 356, 6.19e-3),
        ("ITP-C", "Gaussian", 0.0, 24, 6.11e-16),
        ("ITP-C", "Gaussian", 0.001, 14, 2.65e-3),
        ("ITP-C", "Gaussian", 0.0015, 15, 4.18e-3),
        ("ITP-C", "Gaussian", 0.002, 15, 5.90e-3),
        ("FISTA", "PDCT", 0.0, 423, 1.99e-3),
        ("FISTA", "PDCT", 0.001, 307, 3.63e-3),
        ("FISTA", "PDCT", 0.0015, 308, 5.37e-3),
        ("FISTA", "PDCT", 0.002, 310, 7.34e-3),
        ("ITP-C", "PDCT", 0.0, 25, 5.86e-16),
        ("ITP-C", "PDCT", 0.001, 13, 3.47e-3),
        ("ITP-C", "PDCT", 0.0015, 19, 5.17e-3),
        ("ITP-C", "PDCT", 0.002, 21, 7.01e-3),
    ],
    columns=["solver", "family", "sigma", "iterations_to_target", "final_error"],
)
TABLE_1 = _TABLE_1.set_index(["solver", "family", "sigma"]).sort_index()


def classify(runs: pd.DataFrame) -> pd.DataFrame:
    """Say what of the paper each run repeats.

    Parameters
    ----------
    runs : DataFrame
        `Results.runs`.

    Returns
    -------
    DataFrame
        The runs, with `sigma`, `lmbd`, and three labels. `experiment` and `protocol` are empty
        where a run repeats nothing. `variation` is empty unless it departs from the paper
        protocol in one way: by another λ, or by the default baselines.
    """
    runs = runs.assign(
        experiment=_experiments(runs),
        sigma=column(runs, "p_dataset_sigma"),
        lmbd=column(runs, "p_obj_lmbd"),
    )
    described = runs[["experiment", "family", "solver_name", "sigma", "lmbd"]].assign(
        reg=column(runs, "p_obj_reg")
    )
    labels = [_protocol(*run) for run in described.itertuples(index=False)]
    return runs.join(pd.DataFrame(labels, runs.index, ["protocol", "variation"]))


def short(value: float) -> str:
    """4e-4, as the run files have it."""
    return np.format_float_scientific(value, 3, trim="-", exp_digits=1)


def _experiments(runs: pd.DataFrame) -> pd.Series:
    m, n, s, sigma = (column(runs, f"p_dataset_{name}") for name in ("m", "n", "s", "sigma"))
    max_iter, record = column(runs, "p_obj_max_iter"), runs["p_obj_record"]

    # A name shows only the parameters that were changed, so any other makes another problem.
    plain = column(runs, "p_obj_setting").isna() & ~runs["dataset_name"].str.contains(
        r"[\[,](?!(?:m|n|s|sigma|image|digest|size|delta)=)\w+="
    )
    plain &= runs.reindex(columns=["p_obj_penalty", "p_obj_theta"]).isna().all(axis=1)
    synthetic = plain & runs["family"].isin(["Gaussian", "PDCT"])
    standard = synthetic & (m == 512) & (n == 1024) & (s == 50)
    full_budget = (max_iter == 800) & (column(runs, "p_obj_tol") == 1e-5)
    on_paper_grid = synthetic & (n == 512) & ((m == 256) | (s == 25))
    on_image = plain & runs["family"].isin([COLUMN_IMAGES, WHOLE_IMAGES]) & (sigma == 0.001)
    return pd.Series("", runs.index).case_when(
        [
            (standard & (max_iter == ITERATIONS) & (record == "all"), ABLATION),
            (standard & full_budget & record.isin(["all", "summary"]), ACCURACY),
            (on_paper_grid & full_budget & (record != "final"), PHASE),
            (on_image & full_budget & (record == "final"), IMAGES),
        ]
    )


def _protocol(
    experiment: str, family: str, solver_name: str, sigma: float, lmbd: float, reg: float
) -> tuple[str, str]:
    """A run's protocol and variation."""
    solver, _, listed = solver_name.removesuffix("]").partition("[")
    changed = set(listed.split(",")) - {""}
    if not experiment:
        return "", ""
    if math.isnan(lmbd):
        return (TUNED if reg == DEFAULT_REG and not changed else ""), ""
    if family != COLUMN_IMAGES and (lmbd, changed) == (FITTED_LMBD, _first_release(solver)):
        return FIRST_RELEASE, ""
    if family == WHOLE_IMAGES:
        return "", ""
    fitted = _settings(experiment, solver, sigma)
    step = set() if fitted.step == DEFAULT_STEP else {f"step={fitted.step}"}
    if changed == step | _variant(solver, fitted.gamma):
        return PAPER, "" if lmbd == fitted.lmbd else f"λ = {short(lmbd)}"
    if solver in SLOW_BASELINES and (lmbd, changed) == (fitted.lmbd, step):
        return PAPER, DEFAULT_BASELINES
    return "", ""


def _settings(experiment: str, solver: str, sigma: float) -> Settings:
    if experiment == IMAGES:
        return ON_IMAGES
    if sigma > 0 or experiment == ABLATION:
        return NOISY
    exact = experiment == ACCURACY and solver in ("ITP-C", "ITP-C-no-check")
    return NOISELESS._replace(lmbd=EXACT_LMBD) if exact else NOISELESS


def _variant(solver: str, gamma: float) -> set[str]:
    """The parameters, beside the step, that the paper protocol changes."""
    if solver == "Reweighted-L1":
        return {"accelerate=False"}
    if solver == "PLDCA":
        return {"extrapolate=False", f"gamma={gamma}"}
    is_default = (solver, gamma) == ("ITP-C-no-check", ITPCNoCheck.gamma)
    return {f"gamma={gamma}"} if solver in CONTINUATION_SOLVERS and not is_default else set()


def _first_release(solver: str) -> set[str]:
    if solver in CONTINUATION_SOLVERS:
        return {f"gamma={FITTED_GAMMA}"}
    return {"extrapolate=False"} if solver == "PLDCA" else set()
