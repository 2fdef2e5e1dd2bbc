"""The built-in solvers by name. A module is imported only when its solver is asked for."""

from importlib import import_module
from typing import Any, NamedTuple


class Entry(NamedTuple):
    """Where a solver lives below `l12bench.algorithms`, and what it is in a line."""

    module: str
    class_name: str
    family: str
    summary: str

    def load(self) -> Any:
        return getattr(import_module(f"l12bench.algorithms.{self.module}"), self.class_name)


OURS, L12, L1 = "this benchmark", "ℓ1-2", "ℓ1"
REWEIGHTED, GREEDY, BAYESIAN, IMAGING = "reweighted", "greedy", "Bayesian", "imaging"

SOLVERS = {
    "Auto": Entry("auto.solver", "Auto", OURS, "compares several methods, with no tuning"),
    "ITP-Adaptive": Entry(
        "itp_adaptive", "ITPAdaptive", OURS, "pursuit whose threshold follows the residual"
    ),
    "ITP-C": Entry("itp_c", "ITPC", L12, "thresholding pursuit with continuation"),
    "ITP-C-no-check": Entry("itp_c_no_check", "ITPCNoCheck", L12, "ITP-C without its check"),
    "ITAC": Entry("itac", "ITAC", L12, "thresholding with continuation"),
    "PGD": Entry("pgd", "PGD", L12, "proximal gradient descent"),
    "PLDCA": Entry("pldca", "PLDCA", L12, "proximal linearised difference-of-convex steps"),
    "ADMM": Entry("admm", "ADMM", L12, "alternating directions"),
    "FISTA": Entry("fista", "FISTA", L1, "accelerated proximal gradient for the Lasso"),
    "celer": Entry("peers.celer", "Celer", L1, "the celer library's Lasso"),
    "skglm": Entry("peers.skglm", "SkglmLasso", L1, "the skglm library's Lasso"),
    "Reweighted-L1": Entry("reweighted_l1", "ReweightedL1", REWEIGHTED, "weighted Lasso solves"),
    "IRLS": Entry("irls", "IRLS", REWEIGHTED, "iteratively reweighted least squares"),
    "skglm-MCP": Entry("peers.skglm", "SkglmMCP", REWEIGHTED, "skglm's minimax concave penalty"),
    "OMP": Entry("peers.omp", "OMP", GREEDY, "scikit-learn's orthogonal matching pursuit"),
    "HTP": Entry("htp", "HTP", GREEDY, "hard thresholding pursuit"),
    "Subspace-Pursuit": Entry("subspace_pursuit", "SubspacePursuit", GREEDY, "merge, fit, prune"),
    "SPGL1": Entry("peers.spgl1", "SPGL1", L1, "the spgl1 library's basis pursuit denoising"),
    "LassoCV": Entry("peers.lasso_cv", "LassoCV", L1, "scikit-learn's cross-validated Lasso"),
    "AMP": Entry("amp", "AMP", BAYESIAN, "approximate message passing"),
    "VAMP": Entry("vamp", "VAMP", BAYESIAN, "vector AMP, with a learned prior and noise"),
    "EP": Entry("ep", "EP", BAYESIAN, "expectation propagation, with a learned prior and noise"),
    "SBL": Entry("sbl", "SBL", BAYESIAN, "sparse Bayesian learning"),
    "TV": Entry("tv", "TV", IMAGING, "total variation"),
    "Turbo-CS": Entry("turbo_cs", "TurboCS", IMAGING, "turbo compressed sensing with a denoiser"),
}


def built_in_name(name: str) -> str | None:
    """The catalog's spelling of a name given in any case, or None."""
    return next((known for known in SOLVERS if known.lower() == name.lower()), None)
