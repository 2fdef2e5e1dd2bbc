"""The figures and pictures of docs/images.md, from the results of `make images`."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from benchopt.results import read_results
from matplotlib.figure import Figure
from scipy.sparse.linalg import LinearOperator

from l12bench import recover, recover_image
from l12bench.linalg import Array, norm
from l12bench.scoring.results import Results
from studies.image_timing import image_problem

SOLVERS = ["FISTA", "TV", "Turbo-CS", "Auto"]
CASE = ["sensing", "size", "delta", "sigma", "image"]
CROP, LARGEST_ERROR = 112, 0.06


def best_runs(file: Path) -> pd.DataFrame:
    """Each solver's run of highest final PSNR on each problem, among its settings."""
    runs = Results(read_results(file)).runs
    runs = runs.rename(columns={f"p_dataset_{name}": name for name in CASE})
    return runs.loc[runs.groupby([*CASE, "solver"])["psnr"].idxmax()]


def psnr_table(runs: pd.DataFrame) -> pd.DataFrame:
    table = runs.pivot(index=CASE, columns="solver", values="psnr")[SOLVERS]
    return table.assign(gain=table["Auto"] - table["FISTA"], over_tv=table["Auto"] - table["TV"])


def summary(table: pd.DataFrame) -> pd.DataFrame:
    """Over the photographs: each solver's median gain on FISTA, and Auto's extremes."""
    by = ["sensing", "size"]
    medians = table[SOLVERS[1:]].sub(table["FISTA"], axis=0).groupby(by).median()
    gains = table.groupby(by)
    return medians.assign(
        least=gains["gain"].min(), most=gains["gain"].max(), least_over_tv=gains["over_tv"].min()
    )


def fista_told_real(problem: dict[str, Any]) -> float:
    """The dB that FISTA gains at the same λ over real coefficients, with b as its two parts."""
    A, b = problem["A"], problem["b"]
    stacked = LinearOperator(
        (2 * A.shape[0], A.shape[1]),
        lambda x: A.matvec(x).view(float),
        lambda y: A.rmatvec(np.ascontiguousarray(y).view(complex)).real,
        dtype=float,
    )
    plain, truth = recover(A, b, solver="FISTA"), problem["x_true"]
    told = recover(stacked, b.view(float), solver="FISTA", lmbd=plain.lmbd)
    return float(20 * np.log10(norm(plain.x.real - truth) / norm(told.x - truth)))


def gain_with_phase(problem: dict[str, Any]) -> float:
    """Auto's dB over FISTA once a smooth phase makes the image truly complex."""
    image, A = problem["image"], problem["layout"].on_pixels
    down, across = np.indices(image.shape) / len(image)
    truth = image * np.exp(2j * np.pi * (down**2 + across / 2))
    b = problem["b"] + A @ (truth - image).ravel()  # with the same noise
    fista, auto = (
        norm(recover_image(A, b, image.shape, real=False, solver=solver) - truth)
        for solver in ("FISTA", "Auto")
    )
    return float(20 * np.log10(fista / auto))


def realness(table: pd.DataFrame, untold: pd.DataFrame) -> pd.DataFrame:
    """How much of the gain on k-space is owed to knowing that the image is real."""
    lines = {}
    for _, run in untold.iterrows():
        told = table.loc[tuple(run[CASE])]
        problem = image_problem(**run[CASE].to_dict())
        lines[run["image"]] = {
            "Auto's gain": told["gain"],
            "Auto's gain, not told": run["psnr"] - told["FISTA"],
            "lost when not told": told["Auto"] - run["psnr"],
            "FISTA's gain when told": fista_told_real(problem),
            "Auto's gain, with a phase": gain_with_phase(problem),
        }
    frame = pd.DataFrame(lines).T
    return pd.concat([frame, frame.median().to_frame("median").T])


def draw(runs: pd.DataFrame, cases: list[dict[str, Any]], file: Path) -> None:
    """For each case, a row of crops above a row of their absolute errors."""
    figure = Figure(figsize=(10, 4.15 * len(cases)), layout="constrained")
    panels: Any = figure.subfigures(len(cases), squeeze=False)
    for case, panel in zip(cases, panels[:, 0], strict=True):
        chosen = runs[(runs[list(case)] == pd.Series(case)).all(axis=1)].set_index("solver")
        problem = image_problem(**chosen.iloc[0][CASE].to_dict())
        truth, (pictures, errors) = problem["image"], panel.subplots(2, len(SOLVERS) + 1)
        top = (len(truth) - CROP) // 2
        crop = np.s_[top : top + CROP, top : top + CROP]
        panel.suptitle(", ".join(f"{key} = {value}" for key, value in case.items()))
        _show(pictures[0], truth[crop], "original")
        _show(errors[0], truth, "")
        errors[0].plot(*np.add(top, CROP * np.array([[0, 1, 1, 0, 0], [0, 0, 1, 1, 0]])), "y")
        for solver, above, below in zip(SOLVERS, pictures[1:], errors[1:], strict=True):
            run = chosen.loc[solver]
            picture = problem["to_image"](np.asarray(run["final_results"]["x"]))[crop]
            _show(above, picture, f"{solver}, {run['psnr']:.1f} dB")
            shown = _show(below, np.abs(picture - truth[crop]), "", "magma", LARGEST_ERROR)
        panel.colorbar(shown, ax=errors[-1], label="absolute error", extend="max", shrink=0.9)
    figure.savefig(file, dpi=90)


def _show(axes: Any, values: Array, title: str, colours: str = "gray", top: float = 1.0) -> Any:
    axes.set(title=title, xticks=[], yticks=[])
    return axes.imshow(values, cmap=colours, vmin=0, vmax=top)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("outputs", type=Path, help="the folder of the results and the pictures")
    folder = parser.parse_args().outputs
    names = "gain", "small_lambda", "hard", "complex"
    gain, small_lambda, hard, untold = (best_runs(folder / f"image_{n}.parquet") for n in names)
    half = psnr_table(gain)
    better_fista = np.maximum(small_lambda.set_index(CASE)["psnr"], half["FISTA"])
    tables = {
        "final PSNR at δ = 0.5": half,
        "dB over FISTA": summary(half),
        "Auto over FISTA at the better of two λ": (
            (half["Auto"] - better_fista).dropna().groupby("sensing").agg(["median", "min"])
        ),
        "final PSNR, with FISTA and TV at their best λ": psnr_table(hard),
        "knowing that the image is real": realness(half, untold),
    }
    for name, table in tables.items():
        print(f"\n{name}\n{table.round(2).to_string()}")

    coffee = {"image": "coffee", "size": 512, "sensing": "dct"}
    chelsea = {"image": "chelsea", "size": 256, "sensing": "fourier"}
    draw(gain, [coffee, chelsea], folder / "images-half.png")
    classic: list[dict[str, Any]] = [
        {"image": "phantom", "sensing": "radial", "sigma": 0.001},
        {"image": "coffee", "sensing": "mask", "delta": 0.3, "sigma": 0.05},
        {"image": "coffee", "sensing": "blur", "sigma": 0.001},
    ]
    draw(hard, classic, folder / "images-classic.png")


if __name__ == "__main__":
    main()
