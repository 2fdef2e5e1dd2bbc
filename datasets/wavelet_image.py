import math
from functools import lru_cache
from pathlib import Path
from typing import Any

from benchmark_utils.dataset_base import CheckedDataset
from benchmark_utils.fingerprint import file_digest
from l12bench.common.checks import (
    require_choice,
    require_dense_fits,
    require_flag,
    require_integer,
    require_number,
)
from l12bench.operators.layout import Layout
from l12bench.problems.image_sensing import (
    bayer_mosaic,
    gaussian_blur,
    on_coefficients,
    on_each_channel,
    parallel_mri,
    radial_k_space,
    random_blocks,
    random_k_space,
    random_pixels,
    scrambled_dct,
    tomography,
)
from l12bench.problems.images import SHIPPED_IMAGES, load_image, parse_size
from l12bench.problems.matrices import gaussian_matrix
from l12bench.problems.signals import measure
from l12bench.problems.wavelets import WaveletBasis

RANDOM_SENSING = {"dct": scrambled_dct, "fourier": random_k_space, "mask": random_pixels}
FIXED_SENSING = ("radial", "blur", "ct", "mosaic")  # δ plays no part in these
# Each solver and repetition draws the problem again, and shrinking a photograph is most of that.
_shipped_image = lru_cache(maxsize=2, typed=True)(load_image)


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
        "lines": [22],
        "width": [1.5],
        "real": [True],
        "colour": [False],
        "coils": [4],
    }
    test_parameters = {"size": [16]}
    always_shown = ("image", "size", "delta")

    def shown_parameters(self) -> dict[str, Any]:
        shown = super().shown_parameters()
        if self.sensing in FIXED_SENSING:
            shown.pop("delta", None)
        if self.image not in SHIPPED_IMAGES:
            path = Path(str(self.image)).expanduser()
            shown |= {"image": path.name, "digest": file_digest(path)}  # renews the cache
        return shown

    def make_data(self) -> dict[str, Any]:
        require_number("delta", self.delta, 0, 1, high_allowed=True)
        require_number("sigma", self.sigma, low_allowed=True)
        kinds = ("gaussian", *RANDOM_SENSING, "blocks", "coils", *FIXED_SENSING)
        require_choice("sensing", self.sensing, kinds)
        require_integer("lines", self.lines)
        require_number("width", self.width)
        require_flag("real", self.real)
        require_flag("colour", self.colour)
        require_integer("coils", self.coils)
        colour = bool(self.colour) or self.sensing == "mosaic"
        if shape := parse_size(self.size):
            self._sizes((*shape, *[3] * colour))  # refuses before the image is resized
        load = _shipped_image if self.image in SHIPPED_IMAGES else load_image
        image = load(self.image, self.size, colour).copy("K")
        basis, (m, n) = WaveletBasis(image.shape), self._sizes(image.shape)
        rng = self.random_generator(m, n)
        if self.sensing == "gaussian":
            # Gaussian projections of the pixels are Gaussian in any orthonormal basis.
            A, on_pixels = gaussian_matrix(m, n, rng), None
        else:
            on_pixels = self._on_pixels(image.shape, m, rng)
            A = on_coefficients(on_pixels, basis, image.shape)
        x_true = basis.analyse(image)
        return {
            "A": A,
            "b": measure(A, x_true, self.sigma, rng),
            "x_true": x_true,
            "image": image,
            "to_image": lambda x: basis.synthesise(x.real),
            "layout": Layout(image.shape, basis, bool(self.real), on_pixels),
        }

    def _sizes(self, shape: tuple[int, ...]) -> tuple[int, int]:
        n = math.prod(shape)
        m = max(round(self.delta * n), 1)
        if self.sensing == "gaussian":
            require_dense_fits((m, n), way_out="Use the matrix-free sensing='dct' or 'fourier'")
        return m, n

    def _on_pixels(self, shape: tuple[int, ...], m: int, rng: Any) -> Any:
        if self.sensing == "mosaic":
            return bayer_mosaic(shape)
        if len(shape) > 2:
            grey = self._on_pixels(shape[:2], self._sizes(shape[:2])[0], rng)
            return on_each_channel(grey, shape[2])
        if self.sensing == "coils":
            return parallel_mri(shape, self.delta, self.coils, rng)
        if self.sensing == "ct":
            return tomography(shape, self.lines)
        if self.sensing == "radial":
            return radial_k_space(shape, self.lines)
        if self.sensing == "blocks":
            return random_blocks(shape, self.delta, rng)
        if self.sensing == "blur":
            return gaussian_blur(shape, self.width)
        return RANDOM_SENSING[self.sensing](shape, m, rng)
