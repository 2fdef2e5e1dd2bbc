"""The one test of a lead, and the interval of a score. Both resample the same units."""

from itertools import product

import numpy as np
import pandas as pd
from scipy.stats import bootstrap, permutation_test

FEWEST = 6  # units: with five, one of two equals wins them all once in sixteen times
_LEVEL, _RESAMPLES = 0.05, 2**13
_NEAR = 0.02  # five standard errors of the difference between two such p-values


def _units(values: pd.DataFrame) -> pd.DataFrame:
    """The problems' means, since draws of one problem are alike. Of a few problems, the draws."""
    means = values.groupby("problem").mean()
    return means if len(means) >= FEWEST else values


def is_clear(ahead: pd.Series, behind: pd.Series) -> bool:
    """Whether one solver's losses are lower than another's, beyond chance.

    This is Fisher's paired permutation test on their mean difference, two-sided at 5%. It assumes
    no distribution, and on losses of 0 or 1 it is the sign test.

    Parameters
    ----------
    ahead, behind : Series
        A finite loss for each draw, such as the logarithm of an error. The index names `problem`.
    """
    leads = _units((behind - ahead).dropna().to_frame()).to_numpy().ravel()
    leads = leads[leads != 0]
    if len(leads) < FEWEST or leads.mean() <= 0:
        return False
    test = permutation_test(
        (leads,), np.mean, permutation_type="samples", n_resamples=_RESAMPLES, rng=0
    )
    return bool(test.pvalue <= _LEVEL)


def clear_pairs(losses: pd.DataFrame) -> list[tuple[str, str]]:
    """Each pair of solvers for which `is_clear` holds, the one ahead first.

    One set of permutations serves all pairs, and `is_clear` decides those near the level.
    """
    units = _units(losses).to_numpy()
    if is_exact := 2 ** len(units) <= _RESAMPLES:
        signs = np.array(list(product((-1, 1), repeat=len(units))))
    else:
        signs = np.random.default_rng(0).choice((-1, 1), (_RESAMPLES, len(units)))
    totals, permuted, found = units.sum(axis=0), signs @ units, []
    for k, ahead in enumerate(losses.columns):
        leads = totals - totals[k]
        chances = (np.abs(permuted - permuted[:, [k]]) >= leads * (1 - 1e-9)).mean(axis=0)
        for behind, lead, chance in zip(losses.columns, leads, chances, strict=True):
            is_near = (abs(chance - _LEVEL) < _NEAR and not is_exact) or 0 < lead < 1e-6
            if is_clear(losses[ahead], losses[behind]) if is_near else chance < _LEVEL:
                found.append((ahead, behind))
    return found


def intervals(losses: pd.DataFrame) -> pd.DataFrame:
    """The 95% percentile bootstrap interval, `low` to `high`, of each solver's mean loss.

    `losses` has the draws down and the solvers across. With too few units, both ends are NaN.
    """
    units, ends = _units(losses).to_numpy(), (np.nan, np.nan)
    if len(units) >= FEWEST:
        found = bootstrap(
            (units,), np.mean, n_resamples=_RESAMPLES // 4, batch=256, method="percentile", rng=0
        )
        ends = found.confidence_interval
    return pd.DataFrame(dict(zip(("low", "high"), ends, strict=True)), losses.columns)
