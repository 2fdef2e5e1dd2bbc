"""The images that the stored solvers recovered, as PNG files beside their results."""

import re
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image

from l12bench.linalg import Array
from l12bench.problems.images import SHIPPED_IMAGES, load_image
from l12bench.scoring.columns import column

_IMAGE = re.compile(rf"[\[,]image=({'|'.join(SHIPPED_IMAGES)})[],]")


def store(rows: pd.DataFrame, folder: Path) -> None:
    """Write the pictures that these rows hold."""
    for row, path in _files(rows, folder).items():
        final = rows["final_results"][row] if "final_results" in rows else None
        if isinstance(final, dict) and "reconstruction" in final:
            path.parent.mkdir(parents=True, exist_ok=True)
            Image.fromarray(final["reconstruction"]).save(path, optimize=True)


def attached(rows: pd.DataFrame, folder: Path) -> pd.DataFrame:
    """The rows with their pictures as `final_results`, like a new run's."""
    finals = {}
    for row, path in _files(rows, folder).items():
        if path.is_file():
            picture, name = np.asarray(Image.open(path)), _IMAGE.findall(rows["dataset_name"][row])
            finals[row] = {"original": _original(name[0], picture.shape), "reconstruction": picture}
    return rows.assign(final_results=pd.Series(finals, dtype=object)) if finals else rows


def _files(rows: pd.DataFrame, folder: Path) -> dict[int, Path]:
    """For the rows that a report shows as pictures: untuned, and of the first draw."""
    is_shown = column(rows, "objective_psnr").notna() & (rows["idx_rep"] == 0)
    shown = rows[is_shown & (column(rows, "p_obj_setting").fillna(0) == 0)]
    return {
        row: folder / "pictures" / _slug(solver) / f"{_slug(dataset)}.png"
        for row, solver, dataset in shown[["solver_name", "dataset_name"]].itertuples()
        if _IMAGE.search(dataset)
    }


def _slug(name: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", re.sub(r"\w+=(?=[a-z])", "", name.lower())).strip("-")


@cache
def _original(image: str, shape: tuple[int, ...]) -> Array:
    """It comes with scikit-image, and so is not stored."""
    levels = load_image(image, f"{shape[0]}x{shape[1]}", colour=len(shape) == 3)
    return np.round(255 * levels.clip(0, 1)).astype(np.uint8)
