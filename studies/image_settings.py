"""The tables of docs/images.md on blocks, colour and coils, and a picture of each result.

python -m studies.image_settings blocks colour coils --pictures outputs
python -m studies.image_settings blocks --images Set11/*.tif --size None
"""

import argparse
import itertools
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import ndimage, sparse

from l12bench.imaging import image_recovery
from l12bench.linalg import Array, norm
from l12bench.problems import image_sensing as sensing
from l12bench.problems.images import HELD_OUT_PAGE, HELD_OUT_PHOTOGRAPHS, IN_COLOUR, load_image

GREY = (*HELD_OUT_PHOTOGRAPHS, HELD_OUT_PAGE)
COLOUR = tuple(name for name in HELD_OUT_PHOTOGRAPHS if name in IN_COLOUR)
CROP = 128  # pixels a side

# The setting, the picture's name, its pixels, each method's picture, and any further figures.
Trial = tuple[str, str, Array, dict[str, Array], dict[str, float]]


def psnr(picture: Array, truth: Array) -> float:
    """After clipping to [0, 1], as in the published tables."""
    return float(-10 * np.log10(np.mean((picture.clip(0, 1) - truth) ** 2)))


def middle(image: Array) -> Array:
    """A crop at the picture's own scale. Resizing would add detail that a sensor never sees."""
    top, left = (max(side - CROP, 0) // 2 for side in image.shape[:2])
    return image[top : top + CROP, left : left + CROP]


def linear_demosaic(mosaic: Array) -> Array:
    """The 5 × 5 filters of Malvar, He and Cutler (ICASSP 2004), for `bayer_mosaic`."""

    def filtered(quarter: list[list[float]]) -> Array:
        weights = np.pad(quarter, (0, 2), "reflect") / 8
        return ndimage.correlate(mosaic, weights, mode="mirror")

    green = filtered([[0, 0, -1], [0, 0, 2], [-1, 2, 4]])
    from_row = filtered([[0, 0, 0.5], [0, -1, 0], [-1, 4, 5]])
    from_column = filtered([[0, 0, -1], [0, -1, 4], [0.5, 0, 5]])
    opposite = filtered([[0, 0, -1.5], [0, 2, 0], [-1.5, 0, 6]])
    row, column = np.indices(mosaic.shape) % 2
    site = 2 * row + column  # red, green beside red, green beside blue, blue
    red = mosaic, from_row, from_column, opposite
    channels = red, (green, mosaic, mosaic, green), red[::-1]
    return np.dstack([np.choose(site, choices) for choices in channels])


def blocks(options: argparse.Namespace) -> Iterator[Trial]:
    for rate, name in itertools.product(options.rates, options.images or GREY):
        truth, rng = load_image(name, options.size), np.random.default_rng(0)
        A = sensing.random_blocks(truth.shape, rate, rng)
        b = A @ truth.ravel() + options.sigma * rng.standard_normal(A.shape[0])
        settings: list[dict[str, Any]] = [{"solver": "TV"}, {}, {"noise": options.sigma}]
        tv, auto, told = (image_recovery(A, b, truth.shape, **given) for given in settings)
        pictures = {"TV": tv.signal, "Auto": auto.signal, "Auto, told σ": told.signal}
        yield f"{rate:.0%}", Path(name).stem, truth, pictures, {"1000 σ found": 1e3 * auto.noise}


def colour(options: argparse.Namespace) -> Iterator[Trial]:
    names = options.images or COLOUR
    truths = {Path(name).stem: middle(load_image(name, None, True)) for name in names}
    for name, truth in truths.items():
        A = sensing.bayer_mosaic(truth.shape)
        b = A @ truth.ravel()
        pictures = {
            "Malvar": linear_demosaic(b.reshape(truth.shape[:2])),
            "Auto": image_recovery(A, b, truth.shape).signal,
            "Auto, told σ": image_recovery(A, b, truth.shape, noise=0).signal,
        }
        yield "mosaic", name, truth, pictures, {}
    resized = {Path(name).stem: load_image(name, CROP, True) for name in names}
    for (scale, pictures), sigma in itertools.product(
        {"resized": resized, "crop": truths}.items(), (0, 0.03)
    ):
        yield from _apart_and_joint(f"dct, 25%, {scale}, σ = {sigma}", pictures, sigma)


def _apart_and_joint(setting: str, truths: dict[str, Array], sigma: float) -> Iterator[Trial]:
    for name, truth in truths.items():
        shape, rng = truth.shape[:2], np.random.default_rng(0)
        A = sensing.scrambled_dct(shape, truth[..., 0].size // 4, rng)
        b = (sensing.on_each_channel(A, 3) @ truth.ravel()).reshape(-1, 3)
        b += sigma * rng.standard_normal(b.shape)
        apart, joint = (image_recovery(A, b, shape, joint=flag).signal for flag in (False, True))
        yield setting, name, truth, {"one by one": apart, "joint": joint}, {}


def coils(options: argparse.Namespace) -> Iterator[Trial]:
    """Maps that are zero outside an ellipse, which holds the object."""
    down, across = np.meshgrid(*[np.linspace(-1, 1, CROP)] * 2, indexing="ij")
    inside = down**2 / 0.8 + across**2 / 0.5 < 1
    for name in options.images or HELD_OUT_PHOTOGRAPHS:
        truth, rng = load_image(name, CROP) * inside, np.random.default_rng(0)
        A = sensing.within(sensing.parallel_mri(truth.shape, 0.25, 4, rng), inside)
        b = A @ truth.ravel() + 0.003 * rng.standard_normal((A.shape[0], 2)) @ [1, 1j]
        tv, auto = (image_recovery(A, b, truth.shape, solver=solver) for solver in ("TV", "Auto"))
        error = norm(auto.signal - truth) / norm(truth)
        figures = {"error, %": 100 * error, "estimated, %": 100 * auto.estimated_error}
        yield "4 coils, 25%", name, truth, {"TV": tv.signal, "Auto": auto.signal}, figures


def block_times() -> None:
    """On a 165 × 165 picture at 10%, matrix-free and as a sparse matrix. The best of three."""
    truth = load_image("camera", 165)
    operator = sensing.random_blocks(truth.shape, 0.1, np.random.default_rng(0))
    units = sparse.eye_array(operator.shape[0], format="csr")
    matrix = sparse.vstack(
        [sparse.csr_array(operator.rmatvec(e.toarray().ravel())[None]) for e in units]
    )
    for A, solver in itertools.product((operator, matrix), ("TV", "Auto")):
        seconds = []
        for _ in range(3):
            start = time.perf_counter()
            image_recovery(A, A @ truth.ravel(), truth.shape, solver=solver)
            seconds.append(time.perf_counter() - start)
        print(f"{'sparse' if A is matrix else 'matrix-free':12}{solver:5}{min(seconds):.2f} s")


def draw(trials: list[Trial], file: Path) -> None:
    """A column for each picture, and a row for each method."""
    rows = len(trials[0][3]) + 1
    figure = Figure(figsize=(1.9 * len(trials), 2.1 * rows), layout="constrained")
    panels: Any = figure.subplots(rows, len(trials), squeeze=False)
    for (_, name, truth, pictures, _), column in zip(trials, panels.T, strict=True):
        titled = {f"{method}: {psnr(u, truth):.1f} dB": u for method, u in pictures.items()}
        for (title, picture), axes in zip({name: truth, **titled}.items(), column, strict=True):
            axes.imshow(middle(picture).clip(0, 1), cmap="gray", vmin=0, vmax=1)
            axes.set_title(title, fontsize=10)
            axes.set_axis_off()
    figure.savefig(file, dpi=80)


def main() -> None:
    studies = {"blocks": blocks, "colour": colour, "coils": coils}
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("studies", nargs="+", choices=[*studies, "time"])
    parser.add_argument("--images", nargs="+", help="names or files; by default the held-out ones")
    parser.add_argument("--size", default="256", type=lambda s: None if s == "None" else s)
    parser.add_argument("--rates", nargs="+", type=float, default=[0.1, 0.25], help="of blocks")
    parser.add_argument("--sigma", type=float, default=0.0, help="the noise on blocks")
    parser.add_argument("--pictures", type=Path, help="a folder to draw the results in")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    for study in options.studies:
        if study == "time":
            block_times()
            continue
        by_setting = itertools.groupby(studies[study](options), key=lambda trial: trial[0])
        for k, (setting, group) in enumerate(by_setting):
            trials = list(group)
            lines = {
                name: {method: psnr(u, truth) for method, u in pictures.items()} | figures
                for _, name, truth, pictures, figures in trials
            }
            table = pd.DataFrame(lines).T
            table.loc["mean"] = table.mean()
            print(f"\n{study}: {setting}\n{table.round(2).to_string()}", flush=True)
            if options.pictures:
                draw(trials, options.pictures / f"images-{study}-{k + 1}.png")


if __name__ == "__main__":
    main()
