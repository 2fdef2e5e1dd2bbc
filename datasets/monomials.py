from typing import Any

from benchmark_utils.dataset_base import CheckedDataset
from l12bench.common.checks import InputError
from l12bench.problems.measured.monomials import monomial_problem


class Dataset(CheckedDataset):
    """All monomials up to `degree` in the features of a real table, each scaled to [−1, 1].

    `data` is mpg, diabetes or wine, which are downloaded on first use and then cached. There is no
    truth: these are for goal=minimise. The design is that of X. Li, D. Sun and K.-C. Toh, SIAM J.
    Optim. 28(1), 2018, whose mpg7 is data=mpg with degree=7.
    """

    name = "Monomials"
    requirements = ["scikit-learn"]
    parameters = {"data": [None], "degree": [5]}
    always_shown = ("data", "degree")
    in_bare_run = False

    def make_data(self) -> dict[str, Any]:
        if self.data is None:
            raise InputError("choose a table, as in Monomials[data=mpg,degree=7]")
        return monomial_problem(self.data, self.degree)
