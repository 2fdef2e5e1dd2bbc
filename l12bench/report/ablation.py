"""F_k along the iterations, with its rises marked: the paper's first experiment."""

import pandas as pd

from l12bench.report.exhibits import Curve, Figure, Style, points, solver_styles
from l12bench.report.results import Results, column

ITERATIONS = 100
_RISE_STYLE = Style("#c000c0", 5, dashed=True)


def views(results: Results) -> dict[str, Figure]:
    """For runs that record each of at most 100 iterations."""
    rows = results.rows
    rows = rows[(rows["p_obj_record"] == "all") & (column(rows, "p_obj_max_iter") <= ITERATIONS)]
    return {
        problem: _figure(problem, group) for problem, group in rows.groupby("problem", sort=False)
    }


def _figure(problem: str, rows: pd.DataFrame) -> Figure:
    curves, marks = [], []
    for name, style in solver_styles(rows["solver_name"].unique()).items():
        own = rows[rows["solver_name"] == name]
        first = own[own["run"] == own.loc[own["idx_rep"].idxmin(), "run"]]
        x, y = points(first["iteration"]), points(first["objective_dynamic_objective"])
        curves.append(Curve(name, style, x, y))
        rises = first["rise"].to_numpy().nonzero()[0]
        if rises.size:
            risen = own.groupby("run")["rise"].any()
            largest = first["objective_dynamic_objective"].pct_change().max()
            label = (
                f"rises of {name}: up to {100 * largest:.2g}% here, "
                f"in {risen.sum()} of {len(risen)} draws"
            )
            steps = [[v for k in rises for v in (axis[k - 1], axis[k], None)] for axis in (x, y)]
            marks.append(Curve(label, _RISE_STYLE, *steps))
    return Figure(f"{problem}: first draw", "Iteration k", "F_k(x^k)", "semilog-y", curves + marks)
