"""Each solver's setting for a draw, chosen on other draws."""

import numpy as np
import pandas as pd

from l12bench.scoring.scores import PROBLEM_DRAW

_ENTRY = ["solver_name", *PROBLEM_DRAW]
_EXTREME = 1e16  # beyond it an error is a failure's, and below its inverse it is rounding


def cross_validated(runs: pd.DataFrame) -> pd.DataFrame:
    """For each solver and draw, the run at the setting with the best score on the other draws.

    Those are the problem's other draws or, if it has none, the other problems'. The best score is
    the lowest geometric mean, and a tie goes to the first setting, which is the untuned one.
    """
    runs = runs.drop_duplicates([*_ENTRY, "setting"])
    logs = np.log(runs["score"].clip(1 / _EXTREME, _EXTREME))
    own = runs.assign(loss=logs).pivot(index=_ENTRY, columns="setting", values="loss")
    losses = own.fillna(np.log(_EXTREME))
    by_problem = losses.groupby(["solver_name", "problem"])
    totals = by_problem.transform("sum").where(
        by_problem.transform("count") > 1, losses.groupby("solver_name").transform("sum")
    )
    # Rounded, so that what is left of a draw's own loss cannot break a tie.
    chosen = (totals - losses).round(9).where(own.notna()).idxmin(axis=1)
    wanted = chosen.reindex(pd.MultiIndex.from_frame(runs[_ENTRY])).to_numpy()
    return runs[runs["setting"].to_numpy() == wanted]
