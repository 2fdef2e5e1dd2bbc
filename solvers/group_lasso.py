from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.peers.group_lasso import GroupLasso


class Solver(LibrarySolver):
    """The group Lasso by skglm, along a path of λ, with a least-squares refit.

    M. Yuan and Y. Lin, "Model selection and estimation in regression with grouped variables",
    J. R. Stat. Soc. B 68(1), 2006.
    """

    name = "Group-Lasso"
    requirements = ["pip::skglm"]
    parameters = {"refit": [True], "n_lmbds": [30]}
    algorithm = GroupLasso
    in_bare_run = False
