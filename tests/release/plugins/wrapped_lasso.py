from sklearn.linear_model import Lasso

from benchmark_utils.checks import require_flag
from benchmark_utils.peers import Outcome, PeerSolver


class Solver(PeerSolver):
    name = "Wrapped-Lasso"
    parameters = {"positive": [False]}

    def check(self, A):
        super().check(A)
        require_flag("positive", self.positive)

    def solve(self, problem, budget):
        A, b, lmbd, _ = problem
        model = Lasso(lmbd / len(b), fit_intercept=False, positive=self.positive, max_iter=9999)
        return Outcome(model.fit(A.matrix, b).coef_, model.n_iter_, True)
