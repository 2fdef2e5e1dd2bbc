from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.peers.lasso_cv import LassoCV


class Solver(LibrarySolver):
    """scikit-learn's Lasso on standardised columns, at the λ that cross-validation prefers.

    J. Friedman, T. Hastie and R. Tibshirani, "Regularization paths for generalized linear
    models via coordinate descent", J. Stat. Softw. 33(1), 2010.
    """

    name = "LassoCV"
    requirements = ["scikit-learn"]
    parameters = {
        "folds": [5],
        "n_lmbds": [30],
        "eps": [0.001],
        "max_epochs": [1000],
        "intercept": [None],
    }
    algorithm = LassoCV
