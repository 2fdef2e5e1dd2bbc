from typing import Any

from benchmark_utils.synthetic import NOISE_PARAMETERS, MeasuredDataset
from l12bench.common.checks import (
    require_dense_fits,
    require_integer,
)
from l12bench.problems.ecg import ecg_coefficients
from l12bench.problems.matrices import (
    gaussian_matrix,
)


class Dataset(MeasuredDataset):
    """The db4 coefficients of n samples of a real electrocardiogram, from m Gaussian sums."""

    name = "ECG"
    requirements = ["pywavelets"]
    parameters = {"m": [64], "n": [128], "sigma": [0], **NOISE_PARAMETERS}
    always_shown = ("m", "n", "sigma")

    def make_data(self) -> dict[str, Any]:
        require_integer("m", self.m)
        require_integer("n", self.n)
        self.check_noise()
        require_dense_fits((self.m, self.n))
        rng = self.random_generator(self.m, self.n)
        x_true = ecg_coefficients(self.n, rng)
        # Gaussian sums of the samples are Gaussian in any orthonormal basis.
        return self.measured(gaussian_matrix(self.m, self.n, rng), x_true, rng)
