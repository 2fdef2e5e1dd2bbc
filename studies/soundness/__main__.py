"""Print the figures of docs/soundness.md."""

import argparse
import itertools
import os
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from l12bench.problems import regression_designs as designs
from studies.soundness import kinds, measures, sweep


def _table(measure: Callable[..., Any], cells: Iterable[tuple[Any, ...]], *more: Any) -> pd.Series:
    cells = list(cells)
    values = Parallel(n_jobs=os.cpu_count())(delayed(measure)(*cell, *more) for cell in cells)
    return pd.Series(values, pd.MultiIndex.from_tuples(cells))


def _spread(ratios: pd.Series, bound: float) -> pd.DataFrame:
    within = ratios.map(lambda each: f"{np.count_nonzero(each <= bound)} of {len(each)}")
    return pd.DataFrame(
        {"median": ratios.map(np.median), "worst": ratios.map(np.max), f"within {bound}": within}
    )


def _broken(seed: int, entries: float) -> str:
    case = sweep.random_case(seed, entries)
    try:
        broken = sweep.broken_properties(case)
    except Exception as error:
        broken = [repr(error)]
    return f"{case.name}: {broken}" if broken else ""


def shapes(seed: int) -> Any:
    sizes = {1e3: 1500, 2e4: 1500, 3e5: 100, 6e6: 6}
    found = _table(
        _broken, [(seed + k, size) for size, count in sizes.items() for k in range(count)]
    )
    return f"{(found != '').sum()} of {len(found)} break a property\n" + "\n".join(
        map(str, found[found != ""].items())
    )


def lengths(seed: int) -> Any:
    cells = itertools.product(kinds.SCALABLE, (1, 10), ("array", "sparse", "operator"))
    return _spread(_table(measures.over_oracle, cells, range(seed, seed + 10)), 2)


def compressible(seed: int) -> Any:
    return _spread(
        _table(
            measures.over_fista,
            itertools.product(kinds.COMPRESSIBLE, [4096]),
            range(seed, seed + 3),
        ),
        1,
    )


def rows(seed: int) -> Any:
    cells = itertools.product(kinds.ROW_MAPS, [(80, 200), (200, 60)], (12, 40))
    return _spread(_table(measures.over_plain_rows, cells, range(seed, seed + 20)), 1.5)


def _risk(size: str, correlation: float, pattern: int, snr: float, *more: Any) -> float:
    return measures.over_relaxed_lasso(designs.Design(size, correlation, pattern, snr), *more)


def regressions(seed: int, shuffled: bool = False) -> Any:
    cells = itertools.product(
        designs.SIZES, designs.CORRELATIONS, designs.PATTERNS, designs.SNRS[1::2]
    )
    ratios = _table(_risk, cells, range(seed, seed + 10), shuffled)
    means = np.exp(np.log(ratios).groupby(level=[0, 3]).mean()).unstack().round(2)
    mean, worst = np.exp(np.log(ratios).mean()), ratios.nlargest(8).round(2)
    return f"{means}\ngeometric mean {mean:.2f}; worst:\n{worst}"


def shuffled_regressions(seed: int) -> Any:
    return regressions(seed, shuffled=True)


def wrong_models(seed: int) -> Any:
    verdicts = _table(measures.is_honest, zip(kinds.WRONG_MODELS), range(seed, seed + 30))
    return verdicts.map(lambda each: f"{each.sum()} of {len(each)}")


def selection(seed: int) -> Any:
    cells = itertools.product(("Gaussian", "correlated"), (-np.inf, 0, 10, 20, 40))
    return _table(measures.selection, cells, range(seed, seed + 100)).apply(pd.Series)


def main() -> None:
    every = (
        shapes,
        lengths,
        compressible,
        rows,
        regressions,
        shuffled_regressions,
        wrong_models,
        selection,
    )
    parts = {part.__name__: part for part in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)} (default: all)")
    # Auto was developed on lower seeds.
    parser.add_argument("--seed", type=int, default=200_000, help="the first")
    options = parser.parse_args()
    for name in options.parts or parts:
        found = parts[name](options.seed)
        text = found if isinstance(found, str) else found.to_string(float_format="{:.3g}".format)
        print(f"\n{name}\n{text}", flush=True)


if __name__ == "__main__":
    main()
