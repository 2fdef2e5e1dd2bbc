import numpy as np

from benchmark_utils.solver_base import Iterate, IterativeSolver
from l12bench.algorithms.sparsity import EXACT, description_length, inverse_norms
from l12bench.least_squares import RestrictedLeastSquares
from l12bench.linalg import norm


class Solver(IterativeSolver):
    """Adds one column at a time, and keeps the fit with the shortest description."""

    name = "Pursuit"
    tuning = None

    def iterate(self, problem):
        A, b, _, _ = problem
        m, n = A.shape
        least_squares, scales = RestrictedLeastSquares(A, b), inverse_norms(A)
        support, residual = np.empty(0, int), b
        best, shortest = A.zeros(), np.inf
        while len(support) < min(m // 2, n) and norm(residual) > EXACT * norm(b):
            scores = scales * np.abs(A.adjoint(residual))
            scores[support] = -1
            support = np.append(support, scores.argmax())
            x, residual = least_squares.fit(support)
            length = description_length(b, residual, len(support), n)
            if length < shortest:
                best, shortest = x, length
            yield Iterate(best, at_target=False)  # an unchanged x must not end the run
