from pathlib import Path
from typing import Any

from benchmark_utils.dataset_base import CheckedDataset
from benchmark_utils.fingerprint import file_digest
from l12bench.checks import require_choice, require_dense_fits, require_number
from l12bench.problems.image_sensing import dct_operator, fourier_operator
from l12bench.problems.images import SHIPPED_IMAGES, load_image
from l12bench.problems.matrices import gaussian_matrix
from l12bench.problems.signals import measure
from l12bench.problems.wavelets import WaveletBasis

FAST_SENSING = {"dct": dct_operator, "fourier": fourier_operator}


class Dataset(CheckedDataset):
    """The sym8 coefficients of a photograph, from δ measurements a pixel."""

    name = "Wavelet-Image"
    requirements = ["pywavelets", "scikit-image", "pillow", "tifffile"]
    parameters = {
        "image": ["camera"],
        "size": [32],
        "delta": [0.5],
        "sigma": [0.001],
        "sensing": ["gaussian"],
    }
    test_parameters = {"size": [16]}
    always_shown = ("image", "size", "delta")

    def shown_parameters(self) -> dict[str, Any]:
        shown = super().shown_parameters()
        if self.image not in SHIPPED_IMAGES:
            path = Path(str(self.image)).expanduser()
            shown |= {"image": path.name, "digest": file_digest(path)}  # renews the cache
        return shown

    def make_data(self) -> dict[str, Any]:
        require_number("delta", self.delta, 0, 1, high_allowed=True)
        require_number("sigma", self.sigma, low_allowed=True)
        require_choice("sensing", self.sensing, ("gaussian", *FAST_SENSING))
        image = load_image(self.image, self.size)
        basis = WaveletBasis(image.shape)
        m, n = max(round(self.delta * image.size), 1), image.size
        rng = self.random_generator(m, n)
        if self.sensing in FAST_SENSING:
            A = FAST_SENSING[self.sensing](basis, m, rng)
        else:
            require_dense_fits((m, n), way_out="Use the matrix-free sensing='dct' or 'fourier'")
            # Gaussian projections of the pixels are Gaussian in any orthonormal basis.
            A = gaussian_matrix(m, n, rng)
        x_true = basis.analyse(image)
        return {
            "A": A,
            "b": measure(A, x_true, self.sigma, rng),
            "x_true": x_true,
            "image": image,
            "to_image": lambda x: basis.synthesise(x.real),
        }
