import numpy as np
from benchopt import BaseSolver


class Solver(BaseSolver):
    name = "Landweber"

    def skip(self, A, **_):
        return not isinstance(A, np.ndarray), "needs a dense A"

    def set_objective(self, A, b, lmbd, max_iter, tol):
        self.A, self.b = A, b  # only keep them: the clock is not running yet

    def run(self, n_iter):
        step = 1 / np.linalg.norm(self.A) ** 2
        self.x = np.zeros(self.A.shape[1], self.b.dtype)
        for _ in range(n_iter):
            self.x += step * self.A.conj().T @ (self.b - self.A @ self.x)

    def get_result(self):
        return {"x": self.x}
