"""The lowest F_tar known on each draw of the minimise track, which ships with the package."""

from pathlib import Path

import numpy as np
import pandas as pd

from l12bench.scoring.columns import column, without
from l12bench.scoring.tracks import FIRST_BY_COST

FILE = Path(__file__).with_name("lowest_known.csv")
NEW_RECORD = 1e-9  # relative: less may be rounding, and changes no cost

_KEY = ["dataset_name", "model", "base_seed", "idx_rep"]
_NOT_THE_MODEL = ("suite", "track", "goal", "max_iter", "tol", "time_limit", "record")
_SAME_DRAW = 1e-10  # ½‖b‖² agrees to this on any machine that draws the same numbers


def _keyed(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows that have records, by their draws."""
    is_suite = column(rows, "p_obj_suite") >= FIRST_BY_COST
    rows = rows[is_suite & column(rows, "objective_null_value").notna()]
    models = {name: without(name, *_NOT_THE_MODEL) for name in rows["objective_name"].unique()}
    return rows.assign(
        model=rows["objective_name"].map(models).astype(str),
        base_seed=rows["base_seed"].astype(str),
        null_value=column(rows, "objective_null_value"),
    )


def _read() -> pd.DataFrame:
    """Numbers are read as text first, since pandas' own parser may change their last digit."""
    return pd.read_csv(FILE, dtype=str).astype(
        {"idx_rep": int, "null_value": float, "value": float}
    )


def shipped(rows: pd.DataFrame) -> pd.Series:
    """For each row, the record on its draw. NaN if there is none, or if the draw has changed."""
    if (keyed := _keyed(rows)).empty:
        return pd.Series(np.nan, rows.index)
    known = _read().set_index(_KEY).reindex(pd.MultiIndex.from_frame(keyed[_KEY]))
    known = known[["null_value", "value"]].astype(float).set_axis(keyed.index)
    is_same = np.isclose(known["null_value"], keyed["null_value"], rtol=_SAME_DRAW, atol=0)
    return known["value"].where(is_same).reindex(rows.index)


def keep(rows: pd.DataFrame) -> None:
    """Ship the values of these runs where they are new records, or their draws have none."""
    if (rows := _keyed(rows.reset_index(drop=True))).empty:
        return
    value = column(rows, "objective_value")
    is_new = np.isfinite(value) & ~(value >= (1 - NEW_RECORD / 10) * shipped(rows))
    new = rows.assign(value=value)[is_new].sort_values("value", kind="stable")
    lines = pd.concat([new[[*_KEY, "null_value", "value", "solver_name"]], _read()])
    lines.drop_duplicates(_KEY).sort_values(_KEY).to_csv(FILE.with_suffix(".new"), index=False)
    FILE.with_suffix(".new").replace(FILE)
