"""From each coefficient's chance of being nonzero to a set of columns."""

import numpy as np

from l12bench.linalg import Array

FALSE_DISCOVERY_RATE = 0.1


def discoveries(probability: Array, rate: float = FALSE_DISCOVERY_RATE) -> Array:
    """The most columns of which at most the share `rate` is expected to be zero.

    A column must also be more likely nonzero than not. Otherwise, many certain columns would
    pay for a few hopeless ones. Nothing is kept unless the chance that all are zero is under a
    tenth of `rate`, so that pure noise next to never gives a column.

    Parameters
    ----------
    probability : ndarray
        Each coefficient's posterior probability of being nonzero.
    rate : float
        The false discovery rate.

    Returns
    -------
    ndarray
        Their indices, in rising order.

    Examples
    --------
    >>> discoveries(np.array([0.6, 0.99, 0.02, 0.95, 0.8])).tolist()
    [1, 3, 4]
    """
    likely = np.flatnonzero(probability > 0.5)
    order = likely[np.argsort(-probability[likely], kind="stable")]
    expected = np.cumsum(1 - probability[order]) / np.arange(1, len(order) + 1)
    kept = np.sort(order[expected <= rate])
    return kept if np.prod(1 - probability[kept]) < rate / 10 else kept[:0]
