"""F_k along the iterations, and its steps, with the rises marked: the paper's first experiment."""

import pandas as pd

from l12bench.report.exhibits.base import Curve, Figure, Style, points, solver_styles
from l12bench.scoring.columns import column
from l12bench.scoring.protocols import ITERATIONS
from l12bench.scoring.results import Results
from l12bench.scoring.titles import titles

_RISE_STYLE = Style("#c000c0", 5, dashed=True)


def applies(results: Results) -> bool:
    return bool(_is_ablation(results.runs).any())


def _is_ablation(lines: pd.DataFrame) -> pd.Series:
    short = column(lines, "p_obj_max_iter") <= ITERATIONS
    return short & (lines["p_obj_record"] == "all") & (lines["setting"] == 0)


def views(results: Results) -> dict[str, Figure]:
    """For runs that record each of at most 100 iterations."""
    rows = results.rows[_is_ablation(results.rows)]
    risen = rows.groupby("problem", sort=False)["rise"].any()
    return {
        f"{name}: {view}": _figure(name, rows[rows["problem"] == problem], as_steps)
        for view, as_steps in (("steps of F_k", True), ("F_k", False))
        for problem, name in titles(risen.sort_values(ascending=False, kind="stable").index).items()
    }


def _figure(name: str, rows: pd.DataFrame, as_steps: bool) -> Figure:
    """A rise of 0.1% is invisible on F_k itself, but not among the sizes of its steps."""
    draw = rows.loc[rows["rise"].idxmax()]  # the first with a rise, or else the first
    curves, marks = [], []
    for solver, style in solver_styles(rows["solver_name"].unique()).items():
        own = rows[rows["solver_name"] == solver]
        shown = own[(own["idx_rep"] == draw["idx_rep"]) & (own["base_seed"] == draw["base_seed"])]
        value = shown["objective_dynamic_objective"]
        step = value / value.shift() - 1
        x, y = shown["iteration"], step.abs().where(step != 0) if as_steps else value
        curves.append(Curve(solver, style, points(x), points(y), solver=solver))
        rise = shown["rise"]
        if rise.any():
            risen = own.groupby("run")["rise"].any()
            label = (
                f"rises of {solver}: up to {100 * step.max():.2g}% here, "
                f"in {risen.sum()} of {len(risen)} draws"
            )
            at = points(x[rise]), points(y[rise])
            marks.append(Curve(label, _RISE_STYLE, *at, solver=solver, drawn_as="marks"))
    which = "The first draw with a rise" if marks else "The first draw; none has a rise"
    ylabel = "Relative change of F_k, in size" if as_steps else "F_k(x^k)"
    caption = f"{name}\n{which}. Every step that is not marked is a fall."
    return Figure(caption, "Iteration k", ylabel, "semilog-y", curves + marks)
