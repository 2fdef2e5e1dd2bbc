from benchmark_utils.solver_base import IterativeSolver


class Solver(IterativeSolver):
    name = "Broken"

    def iterate(self, problem):
        raise RuntimeError("out of order")
