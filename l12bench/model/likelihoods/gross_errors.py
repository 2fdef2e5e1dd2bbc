"""Heavy-tailed noise: normal in most rows, and of any size in a few, which are set aside."""

import numpy as np
from scipy.special import gammaln

from l12bench.linalg import NO_COLUMNS, Array
from l12bench.model.evidence import ODDS_AGAINST

# As a share of the rows, by what the user has said of outliers.
MOST_OUTLIERS = {None: 1 / 8, True: 1 / 4, False: 0.0}


def gross_errors(
    squares: Array, spare: int, places: int, weight: float, wish: bool | None
) -> Array:
    """The rows that are best set aside, rising. All counts are tried, as they mask each other.

    Parameters
    ----------
    squares : ndarray
        The squared residual of each row.
    spare : int
        The residual's degrees of freedom, with all rows kept.
    places : int
        The rows among which an outlier is named.
    weight : float
        As in `l12bench.model.evidence`.
    wish : bool or None
        Whether the user expects outliers. None sets the odds against any at all.
    """
    if not (most := min(int(MOST_OUTLIERS[wish] * len(squares)), spare // 2)):
        return NO_COLUMNS
    order, count = np.argsort(-squares, kind="stable"), np.arange(most + 1)
    squares, cost = squares[order], ODDS_AGAINST * (not wish)
    noise = np.cumsum(squares[::-1])[::-1][: most + 1] / (spare - count) + 1e-32 * squares[0]
    digits = np.append(0, np.cumsum(np.log(squares[:most] + noise[1:])))
    naming = cost * (count > 0) - gammaln(count + 1) - gammaln(places - count + 1)
    costs = weight * ((spare - count) * np.log(noise) + digits + count) + naming
    return np.sort(order[: np.argmin(costs)])
