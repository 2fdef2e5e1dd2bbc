from typing import Any

from benchmark_utils.dataset_base import CheckedDataset
from l12bench.common.checks import require_dense_fits, require_integer, require_number
from l12bench.problems.optimisation import wen_chen_pong


class Dataset(CheckedDataset):
    """A Gaussian matrix with unit columns, where (m, n, s) = (720i, 2560i, 80i).

    The problems of B. Wen, X. Chen and T. K. Pong, "A proximal difference-of-convex algorithm with
    extrapolation", Comput. Optim. Appl. 69(2), 2018. They solve them at lmbd=5e-4 and lmbd=1e-3.
    """

    name = "Wen-Chen-Pong"
    parameters = {"i": [1], "sigma": [0.01]}
    always_shown = ("i",)
    in_bare_run = False

    def make_data(self) -> dict[str, Any]:
        require_integer("i", self.i)
        require_number("sigma", self.sigma, low_allowed=True)
        require_dense_fits((720 * self.i, 2560 * self.i), way_out="Choose a smaller i")
        A, b, x_true = wen_chen_pong(self.random_generator(self.i), self.i, self.sigma)
        return {"A": A, "b": b, "x_true": x_true}
