"""The PSNR table, and the reconstructions with their errors."""

import numpy as np
import pandas as pd
from PIL import Image
from scipy.ndimage import uniform_filter

from l12bench.linalg import Array
from l12bench.report.exhibits.base import Gallery, Table, solver_styles
from l12bench.report.exhibits.signals import saved
from l12bench.scoring.labels import marks_note, solver_labels
from l12bench.scoring.ranking import how_called
from l12bench.scoring.results import Results, split_names
from l12bench.scoring.summaries import decibels, over_draws
from l12bench.scoring.titles import titles

_CROP = 80  # pixels a side: shown enlarged, so that artefacts can be seen
_BLACK_AT = 4  # times the median solver's RMS error, so that good and poor both show
_GAP = 2
_STRIP = 4  # times as long as it is wide


def median_psnr(runs: pd.DataFrame) -> pd.DataFrame:
    """Problems down, solvers across."""
    table = runs.pivot_table("psnr", "problem", "solver_name", aggfunc="median", sort=False)
    return table[list(solver_styles(table.columns))]


def psnr_tables(results: Results) -> dict[str, Table]:
    """Of the untuned runs. Solvers that use the layout stand apart, after the others."""
    runs = results.runs[results.runs["setting"] == 0].dropna(subset="psnr")
    if runs.empty:
        return {}
    data, told = median_psnr(runs), solver_labels(runs, with_origin=False)
    data = data[sorted(data.columns, key=lambda name: told[name] != name)]
    data = data.rename_axis(index="Problem", columns=None)
    heading, names = split_names(pd.Series(titles(data.index)))
    shown = data.map(decibels).set_axis(names.replace("", "PSNR (dB)").rename("Problem"))
    data, shown = data.rename(columns=told), shown.rename(columns=solver_labels(runs))
    if len(data) <= max(len(data.columns) / 3, 1):  # many solvers read better down than across
        shown = shown.T.rename_axis(index="Solver", columns=None)
    draws = runs.groupby(["problem", "solver_name"]).size().min()
    caption = f"{heading}\nFinal PSNR (dB): {how_called(runs)}, {over_draws(draws)}."
    caption += marks_note(runs)
    lead = "The PSNR of each recovered image, in dB. Higher is better."
    return {"all images": Table(caption, shown.reset_index(), data.reset_index(), lead)}


def galleries(results: Results) -> dict[str, Gallery]:
    """For each image problem, by its title, strips last: each solver's crop beside its error."""
    runs = results.runs[results.runs["setting"] == 0]
    names = titles(runs["problem"].unique())
    runs = runs.loc[[saved(final, "original") is not None for final in runs["final_results"]]]
    groups = sorted(runs.groupby("problem", sort=False), key=lambda each: _is_a_strip(each[1]))
    return {
        names[problem]: _gallery(names[problem], group.drop_duplicates("solver_name"))
        for problem, group in groups
    }


def _is_a_strip(runs: pd.DataFrame) -> bool:
    sides = runs["final_results"].iloc[0]["original"].shape[:2]
    return max(sides) > _STRIP * min(sides)


def _gallery(name: str, runs: pd.DataFrame) -> Gallery:
    original, labels = runs["final_results"].iloc[0]["original"], solver_labels(runs)
    crop = _most_detailed(original)
    is_whole = original[crop].shape == original.shape
    beside = np.full_like(original, 255) if is_whole else _located(original, crop)
    pictures = [("original", _side_by_side(original[crop], beside))]
    typical = 10 ** (-runs["psnr"].median() / 20)
    black = float(f"{np.clip(_BLACK_AT * typical, 0.02, 1):.1g}")
    for run in runs.sort_values("psnr", ascending=False, kind="stable").itertuples():
        final = run.final_results
        estimate = final["reconstruction"][crop]
        error = np.abs(estimate.astype(int) - final["original"][crop])
        shaded = (255 - error / black).clip(0).astype(np.uint8)
        quality = "failed" if run.failure else f"{decibels(run.psnr)} dB"
        pictures.append((f"{labels[run.solver_name]}\n{quality}", _side_by_side(estimate, shaded)))
    part = "The picture" if is_whole else "A crop"
    place = "beside"
    if len(original[crop]) > _STRIP * original[crop].shape[1]:  # upright, it would be a thin line
        pictures = [(label, picture.swapaxes(0, 1)) for label, picture in pictures]
        part, place = f"{part}, on its side,", "above"
    caption = (
        f"{name}\n{part} {place} its error, on the first draw, {how_called(runs)}. White is no "
        f"error and black {black:.0%} of the range. PSNR is of the whole image.{marks_note(runs)}"
    )
    return Gallery(caption, pictures, f"Each solver's image, best first, {place} its error.")


def _most_detailed(image: Array) -> tuple[slice, ...]:
    """The window with the most edges. It depends on the original alone."""
    image = np.atleast_3d(image).mean(axis=2)
    sides = np.minimum(image.shape, _CROP)
    edges = sum(np.abs(np.diff(image, axis=k, prepend=image.take([0], k))) for k in (0, 1))
    centre = np.unravel_index(uniform_filter(edges, sides, mode="constant").argmax(), image.shape)
    corner = np.clip(centre - sides // 2, 0, image.shape - sides)
    return tuple(slice(start, start + side) for start, side in zip(corner, sides, strict=True))


def _located(image: Array, crop: tuple[slice, ...]) -> Array:
    """The whole image at the crop's size, faded outside the crop."""
    faded = 170 + image // 3
    faded[crop] = image[crop]
    return np.asarray(Image.fromarray(faded).resize(image[crop].shape[1::-1]))


def _side_by_side(left: Array, right: Array) -> Array:
    return np.hstack([left, np.full((len(left), _GAP, *left.shape[2:]), 255, np.uint8), right])
