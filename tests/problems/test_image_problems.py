"""The layout, the classic operators and the size guard of Wavelet-Image."""

import sys

import numpy as np
import pytest
from helpers import ROOT, command, dataset, objective
from scipy import ndimage
from skimage import metrics, transform

from l12bench.operators.layout import layout_of
from l12bench.problems.image_sensing import (
    gaussian_blur,
    parallel_mri,
    radial_k_space,
    random_blocks,
    tomography,
)
from l12bench.problems.images import load_image

SENSING = ["gaussian", "dct", "fourier", "radial", "mask", "blur", "blocks", "coils", "ct"]


@pytest.mark.parametrize("sensing", SENSING)
def test_the_layout_reaches_solvers_and_describes_their_operator(sensing):
    data, judge = dataset("wavelet_image", size="9x14", sensing=sensing).get_data(), objective()
    judge.set_data(**data)
    A = judge.get_objective()["A"]
    layout, x = layout_of(A), data["x_true"]
    assert layout.shape == (9, 14) and layout.is_real
    np.testing.assert_allclose(layout.basis.synthesise(x), data["image"], atol=1e-9)
    if sensing != "gaussian":
        np.testing.assert_allclose(layout.on_pixels @ data["image"].ravel(), A @ x, atol=1e-9)
        assert np.vdot(A @ x, data["b"]) == pytest.approx(np.vdot(x, A.rmatvec(data["b"])))


@pytest.mark.parametrize("sensing", ["gaussian", "fourier", "blocks", "mosaic"])
def test_a_picture_in_colour_is_measured_and_scored(sensing):
    given = {"image": "coffee", "size": "9x14", "sensing": sensing, "colour": True}
    data, judge = dataset("wavelet_image", **given).get_data(), objective()
    judge.set_data(**data)
    image, x = data["image"], data["x_true"]
    assert image.shape == (9, 14, 3) and np.linalg.norm(x) == pytest.approx(np.linalg.norm(image))
    scores = judge.evaluate_result(0.9 * x)
    assert scores["psnr"] == pytest.approx(-10 * np.log10(np.mean((0.1 * image) ** 2)))
    ssim = metrics.structural_similarity(image, 0.9 * image, data_range=1, channel_axis=2)
    assert scores["ssim"] == pytest.approx(ssim)


def test_a_grey_picture_has_no_mosaic():
    assert "'camera' is grey" in dataset("wavelet_image", sensing="mosaic").get_data()["error"]


def test_blocks_have_the_published_numbers_of_rows():
    rates, rng = (0.01, 0.04, 0.1, 0.25, 0.3, 0.4, 0.5), np.random.default_rng(0)
    rows = [random_blocks((33, 33), rate, rng).shape[0] for rate in rates]
    assert rows == [10, 43, 109, 272, 327, 436, 545]


def test_tomography_is_scikit_images_radon_transform():
    down, across = np.indices((41, 41))
    image = np.exp(-((down - 16) ** 2) / 20 - (across - 24) ** 2 / 40)
    sinogram = (tomography(image.shape, 7) @ image.ravel()).reshape(7, -1) * np.sqrt(7 * 41)
    expected = transform.radon(image, np.arange(7) * 180 / 7, circle=False).T
    found, expected = (s[:, s.shape[1] // 2 + np.arange(-25, 26)] for s in (sinogram, expected))
    np.testing.assert_allclose(found, expected, atol=0.01 * expected.max())


def test_coils_that_measure_every_line_lose_nothing():
    A, image = parallel_mri((8, 11), 1.0, 3, np.random.default_rng(0)), load_image("camera", "8x11")
    np.testing.assert_allclose(A.rmatvec(A @ image.ravel()), image.ravel(), atol=1e-12)


def test_four_radial_lines_are_the_axes_and_the_diagonals():
    A, k = radial_k_space((9, 9), 4), np.fft.fftfreq(9, 1 / 9)
    sampled = np.fft.fft2(A.rmatvec(np.ones(A.shape[0])).reshape(9, 9), norm="ortho")
    down, across = np.meshgrid(k, k)
    expected = (down * across == 0) | np.isclose(abs(down), abs(across))
    np.testing.assert_allclose(sampled, expected, atol=1e-12)


def test_blur_is_scipys_periodic_gaussian_filter():
    image = load_image("camera", "31x40")
    expected = ndimage.gaussian_filter(image, 1.5, mode="wrap", truncate=9)
    np.testing.assert_allclose(gaussian_blur(image.shape, 1.5) @ image.ravel(), expected.ravel())


def test_a_mask_gives_some_of_the_pixels():
    data = dataset("wavelet_image", size=10, sensing="mask", delta=0.3, sigma=0).get_data()
    kept = data["layout"].on_pixels @ np.arange(100)
    assert len(set(kept)) == 30
    np.testing.assert_allclose(data["b"], data["image"].ravel()[kept], atol=1e-9)


def test_the_phantom_stays_piecewise_constant():
    assert len(np.unique(load_image("phantom", 96))) <= 6


def test_a_name_shows_delta_only_where_it_applies():
    assert "delta" in str(dataset("wavelet_image", sensing="mask"))
    assert "delta" not in str(dataset("wavelet_image", sensing="blur"))


UNDER_A_CAP = f"""
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
from datasets.wavelet_image import Dataset
for size, sensing in [(30000, name) for name in {SENSING}] + [(4000, "gaussian")]:
    dataset = Dataset.get_instance(size=size, sensing=sensing)
    sys.modules["l12bench.problems.images"].transform = None  # a resize would raise
    print(dataset.get_data()["error"])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_a_huge_size_is_refused_before_any_resize(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    *huge, dense = command(sys.executable, "-c", UNDER_A_CAP, cwd=ROOT).splitlines()
    assert len(huge) == len(SENSING) and all("30000 x 30000 image" in line for line in huge)
    assert "sensing='dct'" in dense
