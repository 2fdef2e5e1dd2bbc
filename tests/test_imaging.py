"""`recover_image` and Auto's route for images, as a user meets them."""

import numpy as np
import pylops
import pytest
from helpers import dataset, rel_err
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

from l12bench import InputError, ReliabilityWarning, recover, recover_image
from l12bench.imaging import image_recovery
from l12bench.inputs.data import check_data
from l12bench.problems.image_sensing import random_k_space
from l12bench.problems.images import load_image

pytestmark = pytest.mark.filterwarnings("error::l12bench.ReliabilityWarning")

PICTURE = load_image("camera", "24x27")
SHAPE, N = PICTURE.shape, PICTURE.size
GAUSSIAN = np.random.default_rng(0).standard_normal((N // 2, N))
PHASE = np.exp(2j * np.linspace(0, 1, SHAPE[1]))


def recovered(A, picture=PICTURE, **settings):
    return image_recovery(A, A @ picture.ravel(), picture.shape, **settings)


@pytest.fixture(scope="module")
def plain_error():
    error = rel_err(recovered(GAUSSIAN).signal, PICTURE)
    assert error < 0.05
    return error


@pytest.mark.filterwarnings("ignore::l12bench.ConvergenceWarning")
@pytest.mark.parametrize(
    ("sensing", "sigma", "gain"),
    [
        ("dct", 0.001, 8),
        ("dct", 0.05, 3),
        ("fourier", 0.001, 8),
        ("radial", 0.05, 1),
        ("mask", 0.001, 3),
        ("blur", 0.001, 2),
    ],
)
def test_auto_beats_wavelet_l1_and_knows_its_error(sensing, sigma, gain):
    given = dataset("wavelet_image", size=48, sensing=sensing, sigma=sigma).get_data()
    data, truth = check_data(given["A"], given["b"], layout=given["layout"]), given["x_true"]
    auto = recover(data.A, data.b)
    fista = recover(data.A, data.b, solver="FISTA", reg=max(sigma / 10, 3e-4), max_iter=300)
    error = rel_err(auto.x, truth)
    assert 20 * np.log10(rel_err(fista.x.real, truth) / error) > gain
    assert auto.converged and ("turbo" in auto.method) == (sensing == "dct")
    assert 0.5 < auto.estimated_error / error < 3
    assert np.mean(np.abs(auto.x - truth) < 2 * auto.uncertainty) > 0.85
    if sigma == 0.05:
        assert auto.noise == pytest.approx(sigma, rel=0.25)


@pytest.mark.parametrize("kind", [sparse.csr_array, aslinearoperator, pylops.MatrixMult])
def test_every_kind_of_operator_gives_the_same_picture(kind):
    b = GAUSSIAN @ PICTURE.ravel()
    expected = recover_image(GAUSSIAN, b, SHAPE, solver="Turbo-CS")
    found = recover_image(kind(GAUSSIAN), b, SHAPE, solver="Turbo-CS")
    assert found.shape == SHAPE and rel_err(found, expected) < 1e-3
    assert rel_err(found, PICTURE) < 0.1


@pytest.mark.parametrize(
    ("A", "scale", "offset"),
    [
        (GAUSSIAN, 65535, 0),
        (GAUSSIAN, 1, 1e4),
        (GAUSSIAN * 1e-80, 1e40, 0),
        (GAUSSIAN > 0, 1, 0),
        (GAUSSIAN * np.logspace(-2, 2, N // 2)[:, None], 1, 0),
    ],
    ids=["16 bits", "offset", "extreme", "zeros and ones", "uneven rows"],
)
def test_scales_and_grey_levels_do_not_matter(A, scale, offset, plain_error):
    picture = recovered(A, scale * PICTURE + offset).signal
    assert rel_err((picture - offset) / scale, PICTURE) < 1.2 * plain_error


def test_a_complex_picture_needs_real_false():
    A, picture = random_k_space(SHAPE, N // 2, np.random.default_rng(0)), PICTURE * PHASE
    assert rel_err(recovered(A, picture, real=False).signal, picture) < 0.05
    assert recovered(A).signal.dtype == float
    with pytest.warns(ReliabilityWarning) as caught:
        recovered(A, picture)
    assert any("was declared real" in str(warning.message) for warning in caught)


def test_the_gaps_of_a_zero_filled_grid_do_not_hide_the_noise():
    rng, picture = np.random.default_rng(0), load_image("camera", 48)
    kept = rng.random(picture.shape) < 0.6
    grid = kept * (picture + 0.05 * rng.standard_normal(picture.shape))
    result = image_recovery(sparse.diags(kept.ravel() * 1.0), grid, picture.shape)
    assert result.noise == pytest.approx(0.05, rel=0.25)


def test_each_column_of_b_is_a_channel(plain_error):
    colours = np.dstack([PICTURE, 1 - PICTURE])
    found = recover_image(GAUSSIAN, GAUSSIAN @ colours.reshape(N, 2), SHAPE)
    assert found.shape == colours.shape and rel_err(found, colours) < 1.2 * plain_error


@pytest.mark.parametrize("level", [0.0, 3.0])
def test_a_flat_picture_is_exact(level):
    np.testing.assert_allclose(recovered(GAUSSIAN, np.full(SHAPE, level)).signal, level, atol=1e-9)


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (7, 1), (2, 2), (5, 3)])
def test_a_tiny_picture_is_recovered_with_a_doubt(shape):
    picture = np.linspace(1, 2, np.prod(shape)).reshape(shape)
    with pytest.warns(ReliabilityWarning) as caught:
        found = recovered(np.eye(picture.size), picture).signal
    assert any("under 100 measurements" in str(warning.message) for warning in caught)
    assert found.shape == shape and rel_err(found, picture) < 0.2


def with_a_hole():
    kept = np.ones(SHAPE, bool)
    kept[3:20, 4:22] = False
    return np.eye(N)[kept.ravel()]


@pytest.mark.parametrize(
    ("A", "picture", "doubt"),
    [
        (GAUSSIAN, np.random.default_rng(1).random(SHAPE), "over a third of its contrast"),
        (GAUSSIAN - GAUSSIAN.mean(axis=1, keepdims=True), PICTURE, "mean level"),
        (with_a_hole(), PICTURE, "holes that cover 47.22%"),
    ],
    ids=["noise", "mean", "hole"],
)
def test_an_answer_that_cannot_be_trusted_says_why(A, picture, doubt):
    with pytest.warns(ReliabilityWarning):
        assert doubt in " ".join(recovered(A, picture).doubts)


def test_one_measurement_in_fifty_does_not_diverge():
    given = dataset("wavelet_image", size=128, sensing="dct", delta=0.02).get_data()
    data = check_data(given["A"], given["b"], layout=given["layout"])
    assert rel_err(recover(data.A, data.b, solver="Turbo-CS").x, given["x_true"]) < 0.25


@pytest.mark.parametrize(
    ("shape", "settings", "message"),
    [
        ((24, 28), {}, "648 columns, but a 24 x 28 picture has 672 pixels"),
        (648, {}, "shape must be"),
        ((24, 9, 3), {}, "shape must be"),
        ((-24, -27), {}, "shape must be"),
        ((24.0, 27), {}, "shape must be"),
        ((10**5, 10**5), {}, "100000 x 100000 image"),
        (SHAPE, {"real": "yes"}, "real must be"),
        (SHAPE, {"basis": "dct"}, "takes no basis"),
    ],
)
def test_bad_input_is_named(shape, settings, message):
    with pytest.raises(InputError, match=message):
        recover_image(GAUSSIAN, GAUSSIAN[:, 0], shape, **settings)
