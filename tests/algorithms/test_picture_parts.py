"""The parts of the image solvers, each against a plain transcription or a peer."""

import numpy as np
import pytest
from helpers import dataset
from scipy import ndimage, optimize
from skimage.restoration import denoise_tv_chambolle

from l12bench import InputError, recover, recover_image
from l12bench.algorithms.pictures import colour, haar, patches
from l12bench.algorithms.pictures.coherence import is_white, leak_of, unseen_share
from l12bench.algorithms.pictures.coverage import coverage_of
from l12bench.algorithms.pictures.noise import NoiseGauge, white_variance
from l12bench.algorithms.pictures.pixels import PixelProblem, mix_channels
from l12bench.algorithms.pictures.spectrum import radau_rules
from l12bench.algorithms.pictures.texture import noise_beyond_texture, texture_covariance
from l12bench.inputs.data import check_data
from l12bench.iteration import Problem
from l12bench.operators import as_sensing
from l12bench.problems.images import load_image


def on_pixels(**parameters):
    given = dataset("wavelet_image", **parameters).get_data()
    data = check_data(given["A"], given["b"], layout=given["layout"])
    return PixelProblem(Problem(as_sensing(data.A), data.b, 1.0, 1e-5))


def noisy_camera(size, sigma):
    image = load_image("camera", size)
    return image + sigma * np.random.default_rng(0).standard_normal(image.shape)


def plain_haar(image, variance, levels, level=0):
    if level == levels:
        return image

    def analyse(u, sign, axis):
        return (u + sign * np.roll(u, -(2**level), axis)) / np.sqrt(2)

    def synthesise(u, sign, axis):
        return (u + sign * np.roll(u, 2**level, axis)) / np.sqrt(8)

    total, t = 0, 1.7 * variance
    for down, across in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
        band = analyse(analyse(image, down, 0), across, 1)
        if down == across == 1:
            band = plain_haar(band, variance, levels, level + 1)
        else:
            v = np.maximum(ndimage.uniform_filter(band**2, 3, mode="wrap") - t, 0)
            band = band * v / (v + t)
        total = total + synthesise(synthesise(band, down, 0), across, 1)
    return total


@pytest.mark.parametrize(("size", "levels"), [("160x21", 3), ("3x2", 3), ("30x40", 4)])
def test_haar_shrinkage_follows_its_formula_across_strips_and_borders(size, levels, monkeypatch):
    monkeypatch.setattr(haar, "_STRIP", 1)
    image = noisy_camera(size, 0.05)
    expected = plain_haar(np.pad(image, 32, "symmetric"), 0.0025, levels)[32:-32, 32:-32]
    found = haar.shrink_haar(image[None], 0.0025, levels)[0]
    np.testing.assert_allclose(found, expected, atol=1e-6)


@pytest.mark.parametrize(("side", "count", "guided"), [(4, 1, False), (6, 3, True), (8, 2, False)])
def test_patch_groups_are_the_nearest_and_are_filtered_as_by_an_svd(side, count, guided):
    image = np.moveaxis(load_image("astronaut", 22, colour=True), 2, 0)[:count]
    image = image + 0.05 * np.random.default_rng(0).standard_normal(image.shape)
    guide = ndimage.gaussian_filter(image, 0.5, axes=(1, 2)) if guided else image
    reach, margin = patches.REACH, patches.REACH + side
    padding, width = ((0, 0), (margin, margin), (margin, margin)), 22 + 2 * margin
    flat, guiding = (np.pad(u, padding, "symmetric").reshape(count, -1) for u in (image, guide))
    denoiser = patches.PatchDenoiser(side, side - 1)
    denoiser.search(image)
    offsets = np.add.outer(width * np.arange(side), np.arange(side)).ravel()
    taper = np.outer(*[np.kaiser(side, 2 if count > 1 else 0)] * 2).ravel()
    steps = np.arange(margin, margin + 22, side - 1)
    totals, weights = np.zeros_like(flat), np.zeros(flat.shape[1])
    for first, group in zip(np.add.outer(width * steps, steps).flat, denoiser._groups, strict=True):
        window = (
            first + np.add.outer(width * np.arange(-reach, reach), range(-reach, reach)).ravel()
        )
        gaps = flat[:, window[:, None] + offsets] - flat[:, None, first + offsets]
        distances, is_member = np.sum(gaps**2, axis=(0, 2)), np.isin(window, group)
        assert is_member.sum() == patches.GROUP and first in group
        assert distances[is_member].max() <= 1.001 * distances[~is_member].min()
        places = group[:, None] + offsets
        members, guides = (u[:, places] - u[:, places].mean(1)[:, None] for u in (flat, guiding))
        axes = np.linalg.svd(members.reshape(count, -1), full_matrices=False)[0]
        members, guides = (np.tensordot(axes.T, u, 1) for u in (members, guides))
        left, values, _ = np.linalg.svd(guides, full_matrices=False)
        share = 1 / (1 + values**2 / 0.05**2 / max(patches.GROUP, side**2))
        spared = 1 - 3 * share**2 + 2 * share**3
        removed = members - (left * spared[:, None]) @ left.mT @ members
        weight = taper / (1 + spared.sum())
        np.add.at(totals, (slice(None), places), weight * np.tensordot(axes, removed, 1))
        np.add.at(weights, places, weight * np.ones(places.shape))
    inside = np.s_[..., margin:-margin, margin:-margin]
    noise = totals.reshape(count, width, width)[inside] / weights.reshape(width, width)[inside]
    found = denoiser(image, 0.05**2, guide if guided else None)
    np.testing.assert_allclose(found, image - noise, atol=5e-4)


@pytest.mark.parametrize("sensing", ["dct", "mask", "fourier"])
def test_the_noise_beyond_texture_maximises_the_likelihood_of_a_dense_model(sensing):
    pixels = on_pixels(size=20, sensing=sensing, sigma=0.15, real=False)
    pilot = np.zeros(pixels.shape)
    pilot[0] = load_image("camera", 20)
    units = np.eye(pilot.size).reshape(-1, *pixels.shape)
    matrix = np.array([pixels.forward(unit).view(float) for unit in units]).T
    model = np.array([texture_covariance(pilot)(unit).ravel() for unit in units])
    values, vectors = np.linalg.eigh(matrix @ model @ matrix.T)
    misfit = pixels.misfit(ndimage.gaussian_filter(pilot, 3, axes=(1, 2))).view(float)
    squares = (misfit @ vectors) ** 2

    def cost(logarithms):
        variances = np.exp(logarithms) @ [np.maximum(values, 0), np.ones(len(values))]
        return np.sum(squares / variances + np.log(variances))

    likeliest = np.exp(optimize.minimize(cost, [-3.0, -3.0]).x[1])
    assert noise_beyond_texture(pixels, pilot) == pytest.approx(likeliest, rel=0.25)


def test_a_radau_rule_has_a_node_at_zero_and_exact_moments():
    values, start = np.geomspace(1e-3, 1, 50), np.random.default_rng(0).standard_normal(50)
    rule = next(radau_rules(lambda v: values * v, start, 5))
    assert rule.values[0] < 1e-12
    for power in range(11):
        expected = start**2 @ values**power / (start @ start)
        assert rule.weights @ rule.values**power == pytest.approx(expected)


def test_only_what_surrounds_a_solid_object_is_background():
    down, across = np.indices((60, 60)) - 30
    disc, hole = np.hypot(down, across) < 27, (abs(down) < 9) & (abs(across) < 9)
    around = coverage_of(disc & ~hole)
    assert (around.background == ~disc).all() and (around.holes == hole).all()
    masked = coverage_of(disc, mask=disc)
    assert (masked.judged == disc).all() and not (masked.background | masked.holes).any()
    one_side = coverage_of(across > -12)
    assert (one_side.holes == (across <= -12)).all() and not one_side.empty.any()
    assert coverage_of(np.random.default_rng(0).random((60, 60)) < 0.15).judged.all()


@pytest.mark.parametrize("real", [True, False])
@pytest.mark.parametrize(
    "sensing", ["gaussian", "dct", "fourier", "radial", "mask", "blur", "mosaic"]
)
def test_the_data_step_solves_its_normal_equations(sensing, real):
    image = "astronaut" if sensing == "mosaic" else "camera"
    pixels = on_pixels(image=image, size="6x7", sensing=sensing, lines=3, real=real)
    n = np.prod(pixels.shape)
    matrix = np.array([pixels.forward(unit.reshape(pixels.shape)) for unit in np.eye(n)]).T
    gram, centre = (matrix.conj().T @ matrix).real, pixels.random_signs(9)
    assert pixels.spectrum.values.max() == pytest.approx(np.linalg.norm(gram, 2), rel=1e-4)
    slope = (matrix.conj().T @ (pixels.b - matrix @ centre.ravel())).real
    move = None
    for _ in range(12):
        move = pixels.move(centre, 0.1, move)
    expected = np.linalg.solve(gram + 0.1 * np.eye(n), slope)
    np.testing.assert_allclose(move.ravel(), expected, atol=1e-6)


@pytest.mark.parametrize("sensing", ["gaussian", "dct", "fourier", "radial", "mask", "blur"])
def test_only_scrambled_measurements_leak_white_noise(sensing):
    pixels = on_pixels(size=40, sensing=sensing)
    assert is_white(leak_of(pixels)) == (sensing in ("gaussian", "dct"))
    assert unseen_share(pixels) == 0


def test_white_noise_is_measured_through_a_photograph():
    assert white_variance(noisy_camera(128, 0.05)[None]) == pytest.approx(0.05**2, rel=0.12)


def test_the_k_space_of_a_real_image_gives_its_noise_away():
    gauge = NoiseGauge(on_pixels(size=64, sensing="fourier", sigma=0.02))
    assert 2 * gauge.exact == pytest.approx(0.02**2, rel=0.1)
    assert NoiseGauge(on_pixels(size=64, sensing="fourier", real=False)).exact is None


def test_tv_denoises_as_scikit_image_does():
    image = noisy_camera("14x18", 0.05)
    found = recover_image(np.eye(image.size), image, image.shape, solver="TV", lmbd=0.5, tol=1e-7)
    expected = denoise_tv_chambolle(image, 0.05, eps=1e-13, max_num_iter=5000)
    np.testing.assert_allclose(found, expected, atol=3e-4)


def test_tv_at_its_default_tolerance_is_as_low_as_a_general_optimiser_gets():
    A = np.random.default_rng(0).standard_normal((15, 30))
    b = A @ load_image("camera", "5x6").ravel()

    def objective(u, smoothing=0.0):
        u = u.reshape(5, 6)
        down, across = np.diff(u, axis=0, append=u[-1:]), np.diff(u, axis=1, append=u[:, -1:])
        variation = np.sqrt(down**2 + across**2 + smoothing).sum()
        return 0.5 * np.sum((A @ u.ravel() - b) ** 2) + 0.2 * variation

    peer = optimize.minimize(objective, np.zeros(30), args=(1e-8,), method="BFGS").x
    found = recover_image(A, b, (5, 6), solver="TV", lmbd=2.0)
    assert objective(found) == pytest.approx(objective(peer), rel=3e-4)


@pytest.mark.parametrize("solver", ["TV", "Turbo-CS"])
def test_a_problem_without_a_layout_is_refused_with_the_way_out(solver):
    with pytest.raises(InputError, match=f"{solver} needs an image's layout.*recover_image"):
        recover(np.eye(4), np.ones(4), solver=solver)


def test_colour_lines_match_a_loop_over_the_windows():
    planes, variance = np.random.default_rng(0).standard_normal((3, 7, 7)), 0.8
    removed = np.zeros(3)
    for top, left in np.ndindex(3, 3):  # the nine windows that hold the middle pixel
        window = planes[:, top + 1 : top + 4, left + 1 : left + 4].reshape(3, -1)
        values, axes = np.linalg.eigh(np.cov(window, bias=True))
        share = variance / (values + variance)
        offset = planes[:, 3, 3] - window.mean(axis=1)
        removed += axes @ ((3 * share**2 - 2 * share**3) * (offset @ axes)) / 9
    shrunk = colour.shrink_to_colour_lines(planes, variance)
    np.testing.assert_allclose(shrunk[:, 3, 3], planes[:, 3, 3] - removed)


@pytest.mark.parametrize(
    ("sensing", "alike"), [("dct", True), ("fourier", True), ("gaussian", False), ("mosaic", False)]
)
def test_channels_are_seen_to_be_measured_alike(sensing, alike):
    pixels = on_pixels(image="astronaut", size=16, colour=True, sensing=sensing)
    assert colour.measures_channels_alike(pixels) is alike


@pytest.mark.parametrize("real", [True, False])
def test_other_axes_of_colour_pose_the_same_problem(real):
    pixels = on_pixels(image="astronaut", size=16, colour=True, sensing="fourier", real=real)
    axes, planes = np.random.default_rng(0).standard_normal((3, 3)), pixels.random_signs(0)
    turned = pixels.along(axes)
    np.testing.assert_allclose(turned.forward(planes), pixels.forward(mix_channels(axes, planes)))
    np.testing.assert_allclose(
        turned.adjoint(pixels.b), mix_channels(axes.T, pixels.adjoint(pixels.b))
    )
