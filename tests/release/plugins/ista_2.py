from benchmark_utils.solver_base import Iterate, IterativeSolver
from l12bench.penalty import soft_threshold


class Solver(IterativeSolver):
    """Iterative soft thresholding. Cite the paper here: the dashboard shows this text."""

    name = "ISTA"
    parameters = {"step": [0.99]}

    def iterate(self, problem):
        A, b, lmbd, tol = problem
        v, x = A.step_size(self.step), A.zeros()
        while True:
            x = soft_threshold(x - v * A.adjoint(A.dot(x) - b), v * lmbd)
            yield Iterate(x)
