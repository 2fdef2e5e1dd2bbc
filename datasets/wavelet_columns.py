from pathlib import Path
from typing import Any

from benchmark_utils.dataset_base import CheckedDataset
from benchmark_utils.fingerprint import file_digest
from l12bench.common.checks import InputError, require_dense_fits, require_number
from l12bench.problems.images import SHIPPED_IMAGES, load_image
from l12bench.problems.matrices import gaussian_matrix
from l12bench.problems.wavelets import WaveletBasis


class Dataset(CheckedDataset):
    """B = AX + σε, where X is the plane of a photograph's sym8 coefficients.

    One Gaussian matrix takes δ measurements an entry of every column, and each column is solved
    alone. This is our reading of the image experiment of Wu, Dong and Yin. The first columns
    hold the coarse scales and are far from sparse, so it is much harder than Wavelet-Image.

    A run makes a solve for each column, so the default is a narrow strip. The experiment is at
    size=256.
    """

    name = "Wavelet-Columns"
    requirements = ["pywavelets", "scikit-image", "pillow", "tifffile"]
    parameters = {"image": ["camera"], "size": ["64x4"], "delta": [0.5], "sigma": [0.001]}
    test_parameters = {"size": [8]}
    always_shown = ("image", "size", "delta")

    def shown_parameters(self) -> dict[str, Any]:
        if self.image in SHIPPED_IMAGES:
            return super().shown_parameters()
        path = Path(str(self.image)).expanduser()  # its digest renews the cache
        return super().shown_parameters() | {"image": path.name, "digest": file_digest(path)}

    def make_data(self) -> dict[str, Any]:
        require_number("delta", self.delta, 0, 1, high_allowed=True)
        require_number("sigma", self.sigma, low_allowed=True)
        image = load_image(self.image, self.size)
        basis, (n, width) = WaveletBasis(image.shape), image.shape
        if n < 2:
            raise InputError("size must be at least 2 rows, for a column to be measured")
        m = max(round(self.delta * n), 1)
        require_dense_fits((m, n), way_out="Choose a smaller size")
        rng = self.random_generator(m, n)
        A, x_true = gaussian_matrix(m, n, rng), basis.analyse(image).reshape(image.shape)
        b = A @ x_true + self.sigma * rng.standard_normal((m, width))
        return {"A": A, "b": b, "x_true": x_true, "image": image, "to_image": basis.synthesise}
