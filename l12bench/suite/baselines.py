"""The stored results: a small file for each solver, which ships with the package."""

import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from l12bench.common.checks import InputError
from l12bench.scoring.columns import column
from l12bench.scoring.costs import TOLERANCES, arrivals
from l12bench.scoring.results import RUN, Results, base_name
from l12bench.scoring.tracks import SUITE_VERSION
from l12bench.suite import stored_pictures

FOLDER = Path(__file__).parent / "stored"

_DESCRIBED = re.compile(
    r"p_obj_|p_solver_|(objective|dataset|solver)_name$|base_seed|idx_rep|stop_val|run_date|"
    r"fingerprint|part$|obj_description|system-|platform$|objective_failure"
)
_EXACT = ("value", "null_value", "truth_value")  # gaps of 1e-6 are read from these
_ROUNDED = (
    *("rel_err", "target", "graded", "oracle_error", "relative_risk", "support_f1", "support_size"),
    *("holdout_error", "relative_holdout_error", "psnr", "uses_layout", "n_iter"),
    *("timed_out", "peak_memory", "doubted", "uses_told", "n_products", "stationarity"),
)
# The points of a curve that are kept, by their places: the same for all, so that medians line up.
_CURVE_POINTS = (0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, *range(40, 101, 6))


def _file(solver: str) -> Path:
    return FOLDER / f"{re.sub(r'[^a-z0-9]+', '-', base_name(solver).lower())}.parquet"


def compact(rows: pd.DataFrame) -> pd.DataFrame:
    """What rankings and curves need: each run's last row, and a few of a curve's."""
    rows = rows.reset_index(drop=True)
    by_run = rows.groupby(RUN, sort=False)
    is_curve = column(rows, "objective_null_value").notna()
    value = column(rows, "objective_value")
    is_kept = is_curve & by_run.cumcount().isin(_CURVE_POINTS)
    values = value.groupby(by_run.ngroup())
    is_lowest = (value == values.transform("min")) & (value < (1 - 1e-9) * values.transform("last"))
    is_kept |= rows.index.isin(_decisive(rows[is_curve])) if is_curve.any() else False
    rows = rows[is_kept | is_lowest | ~rows.duplicated(RUN, keep="last")]
    kept = rows[[name for name in rows if _DESCRIBED.match(name)]].dropna(axis=1, how="all")
    rounded = {name: column(rows, name) for name in ("time", *(f"objective_{m}" for m in _ROUNDED))}
    # Without a truth, a run's error is read from F_tar.
    needs_value = is_curve | column(rows, "objective_rel_err").isna()
    exact = {f"objective_{m}": column(rows, f"objective_{m}").where(needs_value) for m in _EXACT}
    with np.errstate(over="ignore"):  # an error beyond single precision is as good as infinite
        return kept.assign(**{k: v.astype("float32") for k, v in rounded.items()}, **exact)


def _decisive(curves: pd.DataFrame) -> pd.Series:
    """The rows that fix the costs: each arrival within a tolerance, and the one before it."""
    rows = Results(curves.assign(place=curves.index)).rows
    arrives = pd.concat([arrivals(rows, gap) for gap in TOLERANCES.values()], axis=1).any(axis=1)
    return rows.loc[arrives | arrives.shift(-1, fill_value=False), "place"]


def store(rows: pd.DataFrame) -> list[Path]:
    """Replace the stored results of these solvers on these tracks. Returns the files written."""
    FOLDER.mkdir(exist_ok=True)
    stored_pictures.store(rows.reset_index(drop=True), FOLDER)
    written = []
    for solver, own in rows.groupby(rows["solver_name"].map(base_name)):
        path, parts = _file(str(solver)), [compact(own)]
        if path.is_file():
            earlier = pd.read_parquet(path)
            is_renewed = earlier["p_obj_track"].isin(own["p_obj_track"])
            parts.append(earlier[~is_renewed & (earlier["p_obj_suite"] == SUITE_VERSION)])
        whole = pd.concat([part for part in parts if len(part)], ignore_index=True)
        parameters = whole.filter(regex="^p_solver_").select_dtypes(object)
        whole = whole.astype(dict.fromkeys(parameters, "string"))
        whole.to_parquet(path.with_suffix(".new"), compression="zstd", index=False)
        written.append(path.with_suffix(".new").replace(path))
    return written


def stored(tracks: Iterable[str]) -> pd.DataFrame:
    """The stored rows of these tracks, in the form of a result file's."""
    tracks, files = list(tracks), sorted(FOLDER.glob("*.parquet"))
    parts = [pd.read_parquet(path, filters=[("p_obj_track", "in", tracks)]) for path in files]
    if not (parts := [part for part in parts if len(part)]):
        raise InputError(
            f"there are no stored results for {', '.join(tracks)}: run `make baselines`"
        )
    rows = pd.concat(parts, ignore_index=True)
    if (rows["p_obj_suite"] != SUITE_VERSION).any():
        raise InputError(
            f"the stored results are not of suite {SUITE_VERSION}: run `make baselines`"
        )
    rows = rows.astype(dict.fromkeys(rows.select_dtypes("float32"), float))
    return rows.assign(objective_dynamic_objective=np.nan, source="stored")


def with_pictures(rows: pd.DataFrame) -> pd.DataFrame:
    """Stored rows with the images that their runs recovered, for a report."""
    return stored_pictures.attached(rows, FOLDER)
