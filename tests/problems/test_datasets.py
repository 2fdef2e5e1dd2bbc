import numpy as np
import pytest
import pywt
import tifffile
from helpers import dataset
from PIL import Image

from l12bench.problems.images import SHIPPED_IMAGES, load_image
from l12bench.problems.wavelets import WaveletBasis


def test_gaussian_follows_section_5():
    data = dataset("gaussian").get_data()
    A, x = data["A"], data["x_true"]
    assert A.shape == (512, 1024) and np.count_nonzero(x) == 50
    assert A.var() == pytest.approx(1 / 512, rel=0.01)
    assert (data["b"] - A @ x).std() == pytest.approx(0.001, rel=0.15)


@pytest.mark.parametrize(("file", "F"), [("pdct", 1), ("coherent_dct", 20)])
def test_cosine_matrices_follow_their_formula(file, F):
    A = dataset(file).get_data()["A"]
    m, n = A.shape
    angles = np.arccos(A[:, 0] * np.sqrt(m))
    np.testing.assert_allclose(A * np.sqrt(m), np.cos(np.outer(angles, range(1, n + 1))), atol=1e-5)
    assert 0.9 < angles.max() / min(2 * np.pi / F, np.pi) <= 1


@pytest.mark.parametrize("seed", range(5))
def test_coherent_spikes_are_separated(seed):
    support = np.flatnonzero(dataset("coherent_dct", seed, s=35).get_data()["x_true"])
    assert len(support) == 35 and np.diff(support).min() >= 40


def test_rademacher_law():
    assert set(dataset("gaussian", law="rademacher").get_data()["x_true"]) == {-1, 0, 1}


@pytest.mark.parametrize("shape", [(32, 32), (17, 23), (48, 6), (1, 9), (1, 1)])
def test_wavelet_adjoint_and_round_trip(shape):
    basis, rng = WaveletBasis(shape), np.random.default_rng(0)
    image, coefficients = rng.random(shape), rng.random(np.prod(shape))
    np.testing.assert_allclose(basis.synthesise(basis.analyse(image)), image, atol=1e-10)
    forward = basis.analyse(image) @ coefficients
    assert forward == pytest.approx(np.vdot(image, basis.synthesise(coefficients)))


def test_wavelets_are_four_levels_of_sym8():
    image = load_image("camera", 256)
    expected, _ = pywt.coeffs_to_array(pywt.wavedec2(image, "sym8", "periodization", level=4))
    np.testing.assert_allclose(
        WaveletBasis(image.shape).analyse(image), expected.ravel(), atol=1e-9
    )


@pytest.mark.parametrize("sensing", ["dct", "fourier"])
def test_fast_sensing_has_orthonormal_rows_and_a_true_adjoint(sensing):
    A = dataset("wavelet_image", size="9x14", sensing=sensing).get_data()["A"]
    matrix = np.column_stack([A @ column for column in np.eye(126)])
    adjoint = np.column_stack([A.rmatvec(row) for row in np.eye(63)])
    np.testing.assert_allclose(adjoint, matrix.conj().T, atol=1e-12)
    np.testing.assert_allclose(matrix @ adjoint, np.eye(63), atol=1e-9)


@pytest.mark.parametrize("image", SHIPPED_IMAGES)
def test_the_truth_is_the_photograph(image):
    data = dataset("wavelet_image", image=image, size=16).get_data()
    assert data["A"].shape == (128, 256) and data["image"].std() > 0.005
    np.testing.assert_allclose(data["to_image"](data["x_true"]), data["image"], atol=1e-9)


@pytest.mark.parametrize("mode", ["L", "RGB", "RGBA", "LA", "P", "16-bit", "16-bit colour"])
def test_image_files_give_the_same_grey_levels(mode, tmp_path):
    levels = np.arange(35, dtype=np.uint8).reshape(5, 7) * 7
    path = tmp_path / ("picture.tif" if mode == "16-bit colour" else "picture.png")
    if mode == "16-bit colour":
        tifffile.imwrite(path, np.dstack([levels.astype(np.uint16) * 257] * 3))
    elif mode == "16-bit":
        Image.fromarray(levels.astype(np.uint16) * 257).save(path)
    else:
        Image.fromarray(levels).convert(mode).save(path)
    np.testing.assert_allclose(load_image(str(path), None), levels / 255, atol=1e-6)


@pytest.mark.parametrize(
    ("file", "parameters", "message"),
    [
        ("gaussian", {"s": 2000}, "s must be at most n"),
        ("gaussian", {"m": 0}, "m must be an integer >= 1"),
        ("pdct", {"sigma": -1}, "sigma must be a number >= 0"),
        ("pdct", {"law": "cauchy"}, "law must be one of"),
        ("gaussian", {"m": 10**5, "n": 10**6}, "L12BENCH_MAX_DENSE_GIB"),
        ("coherent_dct", {"s": 60}, "do not fit"),
        ("wavelet_image", {"image": "peppers"}, "image must be one of camera"),
        ("wavelet_image", {"image": __file__}, "cannot be read"),
        ("wavelet_image", {"delta": 1.5}, "delta must be"),
        ("wavelet_image", {"lines": 0}, "lines must be"),
        ("wavelet_image", {"width": -1}, "width must be"),
        ("wavelet_image", {"real": "no"}, "real must be"),
        ("wavelet_image", {"size": 512}, "sensing='dct'"),
        ("files", {"path": "absent.npz"}, "absent.npz does not exist"),
    ],
)
def test_bad_parameters_are_named(file, parameters, message):
    assert message in dataset(file, **parameters).get_data()["error"]


def test_the_memory_limit_is_adjustable(monkeypatch):
    monkeypatch.setenv("L12BENCH_MAX_DENSE_GIB", "0.001")
    assert "memory limit of 0.001 GiB" in dataset("gaussian").get_data()["error"]
