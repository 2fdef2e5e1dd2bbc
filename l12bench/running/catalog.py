"""The built-in solvers by name. A module is imported only when its solver is asked for."""

from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

BIBLIOGRAPHY = Path(__file__).with_name("solvers.bib")


class Entry(NamedTuple):
    """Where a solver lives below `l12bench.algorithms`, what it is in a line, and its papers."""

    module: str
    class_name: str
    family: str
    summary: str
    references: tuple[str, ...] = ()  # keys in `BIBLIOGRAPHY`: the method's, then its library's

    def load(self) -> Any:
        return getattr(import_module(f"l12bench.algorithms.{self.module}"), self.class_name)


OURS, L12, L1 = "this benchmark", "ℓ1-2", "ℓ1"
REWEIGHTED, GREEDY, BAYESIAN, IMAGING = "reweighted", "greedy", "Bayesian", "imaging"
STRUCTURED = "structured"

SOLVERS = {
    "Auto": Entry("auto.solver", "Auto", OURS, "compares several methods, with no tuning"),
    "ITP-Adaptive": Entry(
        "adaptive.solver",
        "ITPAdaptive",
        OURS,
        "pursuit whose threshold follows the residual",
        ("wu2026itp",),
    ),
    "ITP-C": Entry(
        "proximal.itp_c", "ITPC", L12, "thresholding pursuit with continuation", ("wu2026itp",)
    ),
    "ITP-C-no-check": Entry(
        "proximal.itp_c_no_check", "ITPCNoCheck", L12, "ITP-C without its check", ("wu2026itp",)
    ),
    "ITAC": Entry("proximal.itac", "ITAC", L12, "thresholding with continuation", ("wu2026itp",)),
    "PGD": Entry("proximal.pgd", "PGD", L12, "proximal gradient descent", ("lou2018fast",)),
    "PLDCA": Entry(
        "proximal.pldca",
        "PLDCA",
        L12,
        "proximal linearised difference-of-convex steps",
        ("wen2018proximal",),
    ),
    "ADMM": Entry("proximal.admm", "ADMM", L12, "alternating directions", ("lou2018fast",)),
    "DCA": Entry(
        "proximal.dca",
        "DCA",
        L12,
        "difference-of-convex steps, each by ADMM",
        ("yin2015minimization",),
    ),
    "FBS": Entry(
        "proximal.fbs",
        "FBS",
        L12,
        "accelerated forward–backward splitting",
        ("lou2018fast", "li2015accelerated"),
    ),
    "pDCAe": Entry(
        "proximal.pdcae",
        "PDCAe",
        L12,
        "proximal DC steps with extrapolation and restarts",
        ("wen2018proximal",),
    ),
    "GIST": Entry(
        "proximal.gist",
        "GIST",
        L12,
        "nonmonotone proximal gradient with spectral steps",
        ("gong2013general",),
    ),
    "nmAPG": Entry(
        "proximal.nmapg",
        "NmAPG",
        L12,
        "nonmonotone accelerated proximal gradient",
        ("li2015accelerated",),
    ),
    "PANOC": Entry(
        "proximal.panoc",
        "PANOC",
        L12,
        "L-BFGS on the forward–backward envelope",
        ("stella2017simple",),
    ),
    "Newton-DCA": Entry(
        "proximal.newton_dca",
        "NewtonDCA",
        L12,
        "proximal DC steps, each by semismooth Newton",
        ("tang2020sparse", "li2018highly"),
    ),
    "FISTA": Entry(
        "proximal.fista",
        "FISTA",
        L1,
        "accelerated proximal gradient for the Lasso",
        ("beck2009fast",),
    ),
    "celer": Entry(
        "peers.celer",
        "Celer",
        L1,
        "the celer library's Lasso",
        ("tibshirani1996regression", "massias2018celer"),
    ),
    "skglm": Entry(
        "peers.skglm",
        "SkglmLasso",
        L1,
        "the skglm library's Lasso, and four other penalties",
        ("tibshirani1996regression", "bertrand2022beyond"),
    ),
    "Reweighted-L1": Entry(
        "proximal.reweighted_l1",
        "ReweightedL1",
        REWEIGHTED,
        "weighted Lasso solves",
        ("candes2008enhancing",),
    ),
    "IRLS": Entry(
        "proximal.irls",
        "IRLS",
        REWEIGHTED,
        "iteratively reweighted least squares",
        ("chartrand2008iteratively",),
    ),
    "skglm-MCP": Entry(
        "peers.skglm",
        "SkglmMCP",
        REWEIGHTED,
        "skglm's minimax concave penalty",
        ("zhang2010nearly", "bertrand2022beyond"),
    ),
    "OMP": Entry(
        "peers.omp",
        "OMP",
        GREEDY,
        "scikit-learn's orthogonal matching pursuit",
        ("tropp2007signal", "pedregosa2011scikit"),
    ),
    "OMP-CV": Entry(
        "peers.omp_cv",
        "OMPCV",
        GREEDY,
        "scikit-learn's cross-validated OMP",
        ("tropp2007signal", "pedregosa2011scikit"),
    ),
    "HTP": Entry("greedy.htp", "HTP", GREEDY, "hard thresholding pursuit", ("foucart2011hard",)),
    "Subspace-Pursuit": Entry(
        "greedy.subspace_pursuit",
        "SubspacePursuit",
        GREEDY,
        "merge, fit, prune",
        ("dai2009subspace",),
    ),
    "CoSaMP": Entry(
        "greedy.cosamp",
        "CoSaMP",
        GREEDY,
        "compressive sampling matching pursuit",
        ("needell2009cosamp",),
    ),
    "GPNP": Entry(
        "greedy.gpnp", "GPNP", GREEDY, "gradient projection Newton pursuit", ("zhou2022gradient",)
    ),
    "L0Learn": Entry(
        "peers.l0learn",
        "L0Learn",
        GREEDY,
        "cross-validated ℓ0 and ridge penalties (optional)",
        ("hazimeh2020fast", "hazimeh2023l0learn", "liu2022fast"),
    ),
    "abess": Entry(
        "peers.abess",
        "Abess",
        GREEDY,
        "best subsets by splicing (optional)",
        ("zhu2020polynomial", "zhu2022abess"),
    ),
    "SPGL1": Entry(
        "peers.spgl1",
        "SPGL1",
        L1,
        "the spgl1 library's basis pursuit denoising",
        ("vandenberg2008probing", "spgl1python"),
    ),
    "LassoCV": Entry(
        "peers.lasso_cv",
        "LassoCV",
        L1,
        "scikit-learn's cross-validated Lasso",
        ("tibshirani1996regression", "friedman2010regularization", "pedregosa2011scikit"),
    ),
    "Relaxed-Lasso": Entry(
        "peers.relaxed_lasso",
        "RelaxedLasso",
        L1,
        "the Lasso blended with its refit, cross-validated",
        ("meinshausen2007relaxed", "hastie2020best", "pedregosa2011scikit"),
    ),
    "NNLS": Entry(
        "peers.nnls",
        "NNLS",
        L1,
        "SciPy's nonnegative least squares",
        ("lawson1974solving", "byrd1995limited", "virtanen2020scipy"),
    ),
    "Group-Lasso": Entry(
        "peers.group_lasso",
        "GroupLasso",
        STRUCTURED,
        "skglm's group Lasso, with a refit",
        ("yuan2006model", "bertrand2022beyond"),
    ),
    "Block-OMP": Entry(
        "greedy.block_omp",
        "BlockOMP",
        STRUCTURED,
        "matching pursuit on groups",
        ("eldar2010block",),
    ),
    "BIHT": Entry(
        "greedy.biht",
        "BIHT",
        STRUCTURED,
        "hard thresholding for 1-bit data",
        ("jacques2013robust", "matsumoto2024binary"),
    ),
    "Weighted-LS": Entry(
        "peers.told_least_squares",
        "WeightedLS",
        STRUCTURED,
        "weighted least squares after a Lasso",
        ("aitken1936least", "meinshausen2007relaxed", "pedregosa2011scikit"),
    ),
    "Bounded-LS": Entry(
        "peers.told_least_squares",
        "BoundedLS",
        STRUCTURED,
        "SciPy's least squares within bounds",
        ("stark1995bounded", "virtanen2020scipy"),
    ),
    "AMP": Entry(
        "bayesian.amp",
        "AMP",
        BAYESIAN,
        "approximate message passing",
        ("donoho2009message", "maleki2013asymptotic"),
    ),
    "EM-AMP": Entry(
        "bayesian.em_amp",
        "EMAMP",
        BAYESIAN,
        "AMP with a learned prior and noise",
        ("vila2011expectation", "vila2013expectation", "krzakala2012probabilistic"),
    ),
    "VAMP": Entry(
        "bayesian.vamp",
        "VAMP",
        BAYESIAN,
        "vector AMP, with a learned prior and noise",
        ("rangan2019vector", "fletcher2017learning"),
    ),
    "EP": Entry(
        "bayesian.ep",
        "EP",
        BAYESIAN,
        "expectation propagation, with a learned prior and noise",
        ("braunstein2020compressed",),
    ),
    "SBL": Entry(
        "bayesian.sbl",
        "SBL",
        BAYESIAN,
        "sparse Bayesian learning",
        ("tipping2001sparse", "wipf2004sparse"),
    ),
    "SuSiE": Entry(
        "bayesian.susie", "SuSiE", BAYESIAN, "the sum of single effects", ("wang2020simple",)
    ),
    "TV": Entry(
        "pictures.tv", "TV", IMAGING, "total variation", ("rudin1992nonlinear", "afonso2010fast")
    ),
    "Turbo-CS": Entry(
        "pictures.turbo_cs",
        "TurboCS",
        IMAGING,
        "turbo compressed sensing with a denoiser",
        ("xue2017denoising",),
    ),
}


def built_in_name(name: str) -> str | None:
    """The catalog's spelling of a name given in any case, or None."""
    return next((known for known in SOLVERS if known.lower() == name.lower()), None)
