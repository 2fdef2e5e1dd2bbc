"""A light copy of a result, for benchopt's public collection.

    python -m l12bench.report.collection outputs/suite.parquet outputs/suite_public.parquet

The collection runs no plugin: it draws every metric of every run with benchopt's own plots.
"""

import argparse
from pathlib import Path

import yaml
from benchopt.results.parquet import to_parquet

from l12bench.common.checks import InputError
from l12bench.running.location import BENCHMARK
from l12bench.scoring.columns import column
from l12bench.scoring.files import read_result_files

_BUILT_IN_PLOTS = ["table", "objective_curve"]
_METRICS = ("name", "rel_err", "target", "psnr", "holdout_error", "support_size", "value")


def write_public_copy(result: Path, output: Path) -> None:
    """Keep the untuned runs and their main metrics, with the saved views, and no signal."""
    if output.exists() or output.suffix != ".parquet":
        raise InputError(f"the copy needs the name of a new .parquet file, not {output}")
    frame = read_result_files([result])
    untuned = frame[column(frame, "p_obj_setting").isna()]
    if untuned.empty:
        raise InputError(f"{result} holds no untuned runs")
    metrics = [name for name in (f"objective_{metric}" for metric in _METRICS) if name in frame]
    # A dataset's parameters can hold a user's folders.
    others = frame.filter(regex="^(?!objective_|p_dataset_|final_results$|source$)")
    views = yaml.safe_load((BENCHMARK / "config.yml").read_text("utf-8"))["plot_configs"]
    metadata = {"plots": _BUILT_IN_PLOTS, "plot_configs": views}
    plain = dict.fromkeys(others.select_dtypes("category"), object)
    to_parquet(untuned[[*metrics, *others]].astype(plain).reset_index(drop=True), output, metadata)


def main() -> None:
    parser = argparse.ArgumentParser(description=write_public_copy.__doc__)
    parser.add_argument("result", type=Path)
    parser.add_argument("output", type=Path)
    options = parser.parse_args()
    try:
        write_public_copy(options.result, options.output)
    except (InputError, OSError) as error:
        parser.exit(1, f"error: {error}\n")


if __name__ == "__main__":
    main()
