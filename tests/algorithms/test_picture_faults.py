"""Pictures whose measurements do not quite follow A."""

import numpy as np
import pytest
from scipy import ndimage
from scipy.sparse.linalg import LinearOperator
from skimage.data import hubble_deep_field

from l12bench.imaging import image_recovery
from l12bench.problems import image_sensing as sensing
from l12bench.problems.images import load_image
from studies import picture_faults as faults
from studies.image_settings import linear_demosaic, psnr

pytestmark = pytest.mark.filterwarnings("ignore::l12bench.ReliabilityWarning")
TRUTH = load_image("coffee", 48)


@pytest.mark.parametrize("fault", [faults.hot_pixels, faults.spikes_in_k_space])
@pytest.mark.parametrize("said", [{}, {"outliers": True}])
def test_gross_errors_cost_little(fault, said):
    found, sound = faults.with_and_without(fault, TRUTH, **said)
    assert psnr(found.signal, TRUTH) > psnr(sound.signal, TRUTH) - 1.5
    assert 18 <= len(found.outliers) <= 30 and not sound.outliers.size


def test_a_border_that_does_not_wrap_is_left_out_and_named():
    found, sound = faults.with_and_without(faults.borders_that_do_not_wrap, TRUTH)
    A, b = faults.borders_that_do_not_wrap(TRUTH, None)
    rivals = b.reshape(TRUTH.shape), image_recovery(A, b, TRUTH.shape, solver="TV").signal
    assert psnr(found.signal, TRUTH) > max(psnr(each, TRUTH) for each in rivals)
    places = np.array(np.unravel_index(found.outliers, TRUTH.shape))
    assert np.minimum(places, 47 - places).min(axis=0).max() < 4
    assert "border" in " ".join(found.doubts) and "border" not in " ".join(sound.doubts)


def test_hot_pixels_that_lie_near_the_edge_are_not_blamed_on_the_border():
    truth = load_image("coins", 96)
    A, b = faults.hot_pixels(truth, np.random.default_rng(0))
    found = image_recovery(A, b, truth.shape)
    assert "border" not in " ".join(found.doubts) and len(found.outliers) <= 30


BLURS = {
    "motion": lambda u, mode="wrap": ndimage.uniform_filter1d(u, 7, axis=1, mode=mode),
    "mild": lambda u, mode="wrap": ndimage.gaussian_filter(u, 0.8, mode=mode),
}


def operator_of(blur):
    return LinearOperator((48**2,) * 2, *[lambda v: blur(v.reshape(48, 48)).ravel()] * 2)


@pytest.mark.parametrize("fault", ["border", "three pixels", "a dead column"])
@pytest.mark.parametrize("kind", BLURS)
def test_a_blur_that_can_be_undone_does_not_magnify_a_fault(kind, fault):
    blur, rng = BLURS[kind], np.random.default_rng(3)
    A = operator_of(blur)
    b = blur(TRUTH, "reflect" if fault == "border" else "wrap") + rng.normal(0, 0.003, (48, 48))
    if fault != "border":
        b[np.s_[:, 20] if fault == "a dead column" else ([5, 20, 33], [9, 40, 22])] = 0
    assert psnr(image_recovery(A, b, (48, 48)).signal, TRUTH) > psnr(b, TRUTH)


@pytest.mark.parametrize("noise", [0, 0.003])
def test_noise_that_a_mild_blur_magnifies_is_not_taken_for_texture(noise):
    blur, truth = BLURS["mild"], load_image("coins", 48)
    A = operator_of(blur)
    b = blur(truth) + noise * np.random.default_rng(1).standard_normal((48, 48))
    assert image_recovery(A, b, (48, 48)).noise == pytest.approx(noise, abs=5e-4)


def test_a_fault_that_is_kept_draws_a_warning():
    blur = BLURS["motion"]
    A = operator_of(blur)
    doubts = [
        " ".join(image_recovery(A, blur(TRUTH, mode), (48, 48), outliers=False).doubts)
        for mode in ("reflect", "wrap")
    ]
    assert ["swings" in each for each in doubts] == [True, False]


def test_sharp_stars_under_a_mosaic_are_not_outliers():
    rng, truth = np.random.default_rng(4), np.zeros((48, 48, 3))
    truth[rng.integers(0, 48, 30), rng.integers(0, 48, 30)] = rng.uniform(0.1, 1, (30, 1))
    truth, A = ndimage.gaussian_filter(truth, (0.5, 0.5, 0)), sensing.bayer_mosaic(truth.shape)
    assert not image_recovery(A, A @ (truth.ravel() + 0.03), truth.shape).outliers.size


def test_ambient_light_is_an_intercept():
    found, sound = faults.with_and_without(faults.ambient_light, TRUTH)
    assert psnr(found.signal, TRUTH) > psnr(sound.signal, TRUTH) - 0.3
    assert found.intercept == pytest.approx(0.1, rel=0.1) and sound.intercept == 0


@pytest.mark.parametrize("joint", [False, True])
def test_each_channel_has_its_own_offset_in_the_users_units(joint):
    truth, offsets = 200 * load_image("coffee", 32, True), np.array([20, 0, -30])
    A = sensing.scrambled_dct((32, 32), 500, np.random.default_rng(0))
    found = image_recovery(A, A @ truth.reshape(-1, 3) + offsets, (32, 32), joint=joint)
    np.testing.assert_allclose(found.intercept, offsets, atol=2)


def test_a_complex_offset_in_k_space_is_found():
    A = sensing.random_k_space(TRUTH.shape, 900, np.random.default_rng(0))
    found = image_recovery(A, A @ TRUTH.ravel() + 0.1 - 0.05j, TRUTH.shape)
    assert found.intercept == pytest.approx(0.1 - 0.05j, abs=0.005)


def test_faults_can_be_ruled_out():
    for fault in (faults.hot_pixels, faults.ambient_light):
        found = faults.with_and_without(fault, TRUTH[:32, :32], outliers=False, intercept=False)[0]
        assert not found.outliers.size and found.intercept == 0


def test_stars_under_a_blur_are_not_hot_pixels():
    rng, truth = np.random.default_rng(0), np.zeros((48, 48))
    truth[rng.integers(0, 48, 15), rng.integers(0, 48, 15)] = 1
    b = ndimage.gaussian_filter(truth, 1.2, mode="wrap").ravel() + 1e-3 * rng.standard_normal(48**2)
    assert not image_recovery(sensing.gaussian_blur((48, 48), 1.2), b, (48, 48)).outliers.size


@pytest.mark.parametrize(("top", "left"), [(0, 0), (100, 100)])
def test_the_grain_of_a_star_field_survives_a_mosaic(top, left):
    truth = hubble_deep_field()[top:, left:][:96, :96] / 255
    b = (A := sensing.bayer_mosaic(truth.shape)) @ truth.ravel()
    found = image_recovery(A, b, truth.shape).signal
    assert psnr(found, truth) > psnr(linear_demosaic(b.reshape(96, 96)), truth) - 0.2
