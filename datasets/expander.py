import numpy as np
from scipy import sparse

from benchmark_utils.synthetic import NOISE_PARAMETERS, SyntheticDataset
from l12bench.common.checks import (
    InputError,
    require_dense_fits,
    require_integer,
)
from l12bench.problems.matrices import (
    expander_matrix,
)


class Dataset(SyntheticDataset):
    """A sparse matrix with `degree` ones in each column: a random expander graph.

    R. Berinde, A. Gilbert, P. Indyk, H. Karloff and M. Strauss, "Combining geometry and
    combinatorics: a unified approach to sparse signal recovery", Allerton 2008.
    """

    name = "Expander"
    parameters = {
        "m": [48],
        "n": [96],
        "s": [5],
        "degree": [8],
        "sigma": [0],
        "law": ["normal"],
        **NOISE_PARAMETERS,
    }
    always_shown = (*SyntheticDataset.always_shown, "degree")
    is_dense = False

    def prepare(self) -> None:
        require_integer("degree", self.degree)
        if self.degree > self.m:
            raise InputError(f"degree must be at most m = {self.m}, got {self.degree}")
        require_dense_fits((self.degree, self.n), way_out="These are the nonzeros: lower degree")

    def draw_matrix(self, rng: np.random.Generator) -> sparse.csc_array:
        return expander_matrix(self.m, self.n, rng, self.degree)
