"""What Wu, Dong and Yin (arXiv:2606.05657, section 5) report, and which runs repeat it."""

import pandas as pd

from l12bench.report.ablation import ITERATIONS
from l12bench.report.results import column

PAPER, TUNED = "paper protocol", "tuned defaults"
ABLATION, ACCURACY, PHASE, IMAGES = "Ablation", "Table 1", "Phase transitions", "Images"

# The paper states neither. These were fitted to its Table 1.
FITTED_LMBD, FITTED_GAMMA = 4e-4, 0.7
DEFAULT_REG = 1e-3
CONTINUATION_SOLVERS = ("ITP-C", "ITP-C-no-check", "ITAC")
SLOW_BASELINES = ("Reweighted-L1", "PLDCA", "PGD", "ITAC")
COMPARED = ("ITP-C", "FISTA", *SLOW_BASELINES)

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
    """Add each run's `protocol` and `experiment`: empty where it repeats nothing of the paper."""
    m, n, s, sigma = (column(runs, f"p_dataset_{name}") for name in ("m", "n", "s", "sigma"))
    lmbd, max_iter = column(runs, "p_obj_lmbd"), column(runs, "p_obj_max_iter")

    def unchanged(parameter: str) -> pd.Series:
        return ~runs["dataset_name"].str.contains(f"{parameter}=", regex=False)

    synthetic = runs["family"].isin(["Gaussian", "PDCT"]) & unchanged("law")
    standard = synthetic & (m == 512) & (n == 1024) & (s == 50) & (runs["p_obj_record"] == "all")
    full_budget = (max_iter == 800) & (column(runs, "p_obj_tol") == 1e-5)
    on_paper_grid = synthetic & (n == 512) & ((m == 256) | (s == 25))
    on_image = (runs["family"] == "Wavelet-Image") & unchanged("sensing") & (sigma == 0.001)
    experiment = pd.Series("", runs.index).case_when(
        [
            (standard & (max_iter == ITERATIONS), ABLATION),
            (standard & full_budget, ACCURACY),
            (on_paper_grid & full_budget & (runs["p_obj_record"] != "final"), PHASE),
            (on_image & full_budget & (runs["p_obj_record"] == "final"), IMAGES),
        ]
    )

    at_default = runs["solver_name"] == runs["solver"]
    as_fitted = at_default.case_when(
        [
            (
                runs["solver"].isin(CONTINUATION_SOLVERS),
                (column(runs, "p_solver_gamma") == FITTED_GAMMA)
                & ~runs["solver_name"].str.contains("lmbd0|step"),
            ),
            (runs["solver"] == "PLDCA", runs["solver_name"] == "PLDCA[extrapolate=False]"),
        ]
    )
    protocol = pd.Series("", runs.index).case_when(
        [
            ((lmbd == FITTED_LMBD) & as_fitted, PAPER),
            (lmbd.isna() & (column(runs, "p_obj_reg") == DEFAULT_REG) & at_default, TUNED),
        ]
    )
    return runs.assign(experiment=experiment, protocol=protocol, sigma=sigma)
