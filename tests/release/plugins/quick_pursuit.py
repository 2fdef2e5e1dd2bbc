from benchmark_utils.continuation import ContinuationSolver


class Solver(ContinuationSolver):
    name = "Quick-Pursuit"
    parameters = {"gamma": [0.8], "lmbd0": [1.0], "step": [0.99]}
    pursuit = "unchecked"
