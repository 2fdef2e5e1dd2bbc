from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.bayesian.susie import SuSiE


class Solver(LibrarySolver):
    """The posterior mean of a sum of effects, each on one unknown column.

    G. Wang, A. Sarkar, P. Carbonetto and M. Stephens, "A simple new approach to variable
    selection in regression, with application to genetic fine mapping", J. R. Stat. Soc. B
    82(5), 2020.
    """

    name = "SuSiE"
    parameters = {"effects": [10], "grow": [True], "intercept": [None]}
    algorithm = SuSiE
    in_bare_run = False
