from benchmark_utils.peers import LibraryPeer
from l12bench.algorithms.peers.skglm import SkglmLasso


class Solver(LibraryPeer):
    """skglm's coordinate descent on the Lasso, or on MCP, SCAD, the log penalty, ℓ½ or ℓ⅔.

    Q. Bertrand, Q. Klopfenstein, P.-A. Bannier, G. Gidel and M. Massias, "Beyond L1: faster
    and better sparse models with skglm", NeurIPS 2022.
    """

    name = "skglm"
    requirements = ["pip::skglm"]
    parameters = {"p0": [10], "max_epochs": [1000], "penalty": [None], "theta": [None]}
    algorithm = SkglmLasso
