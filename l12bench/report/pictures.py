"""The PSNR table and the reconstructions: the paper's last experiment."""

import pandas as pd

from l12bench.report.exhibits import Gallery, Table, solver_styles
from l12bench.report.results import Results, split_names
from l12bench.report.summaries import decibels


def median_psnr(runs: pd.DataFrame) -> pd.DataFrame:
    """Problems down, solvers across."""
    table = runs.pivot_table("psnr", "problem", "solver_name", aggfunc="median", sort=False)
    return table[list(solver_styles(table.columns))]


def psnr_tables(results: Results) -> dict[str, Table]:
    runs = results.runs.dropna(subset="psnr")
    if runs.empty:
        return {}
    data = median_psnr(runs).rename_axis(index="Problem", columns=None)
    heading, labels = split_names(data.index.to_series())
    shown = data.map(decibels).set_axis(labels.replace("", "PSNR (dB)").rename("Problem"))
    if len(data) <= max(len(data.columns) / 3, 1):  # many solvers read better down than across
        shown = shown.T.rename_axis(index="Solver", columns=None)
    shown = shown.reset_index()
    draws = runs.groupby(["problem", "solver_name"]).size().min()
    title = f"{heading}\nFinal PSNR (dB)" + (f", median of {draws} draws" if draws > 1 else "")
    return {"all images": Table(title, shown, data.reset_index())}


def galleries(results: Results) -> dict[str, Gallery]:
    runs = results.runs
    saved = runs["final_results"].map(lambda final: isinstance(final, dict) and "original" in final)
    views = {}
    for problem, group in runs[saved].groupby("problem", sort=False):
        first = group.sort_values("idx_rep").drop_duplicates("solver_name").set_index("solver_name")
        pictures = [("original", first["final_results"].iloc[0]["original"])]
        for name in solver_styles(first.index):
            psnr, final = first.loc[name, ["psnr", "final_results"]]
            pictures.append((f"{name}\n{decibels(psnr)} dB", final["reconstruction"]))
        views[problem] = Gallery(problem, pictures)
    return views
