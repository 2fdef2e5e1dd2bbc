from benchmark_utils.peers import LibraryPeer
from l12bench.algorithms.peers.skglm import SkglmMCP


class Solver(LibraryPeer):
    """The minimax concave penalty (Zhang, 2010) by skglm. `gamma` is as for unit columns.

    Q. Bertrand, Q. Klopfenstein, P.-A. Bannier, G. Gidel and M. Massias, "Beyond L1: faster
    and better sparse models with skglm", NeurIPS 2022.
    """

    name = "skglm-MCP"
    requirements = ["pip::skglm"]
    parameters = {"gamma": [10.0], "p0": [10], "max_epochs": [20]}
    algorithm = SkglmMCP
