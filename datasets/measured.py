from typing import Any

from benchmark_utils.dataset_base import CheckedDataset
from l12bench.common.checks import InputError
from l12bench.problems.measured.catalog import measured_problem


class Dataset(CheckedDataset):
    """A problem on measured data, which is downloaded on first use and then cached.

    `data` is unmixing, radial-velocity, diffusion-mri, infrared, co2, unemployment or digits.
    unmixing has a known truth. The others are scored on held-out rows, drawn anew for each
    repetition. `l12bench fetch` prints each one's credit and licence.
    """

    name = "Measured"
    requirements = ["scikit-learn"]
    parameters = {"data": [None]}

    def make_data(self) -> dict[str, Any]:
        if self.data is None:
            raise InputError("")  # a bare run selects every dataset: no download, and no reason
        return measured_problem(self.data, self.random_generator())
