"""The posterior of a two-state Markov chain, compiled."""

import math

import numpy as np

from l12bench.common.compiled import kernel
from l12bench.linalg import Array

_CERTAIN = 200.0  # a log-likelihood ratio whose exponential is still far from overflow


@kernel()
def forward_backward(ratios: Array, start: float, stop: float) -> tuple[Array, Array]:
    """Each state's posterior log-odds of being on, and the expected count of each transition.

    `ratios` are the log-likelihood ratios of on to off. `start` and `stop` are the chances of
    turning on and of turning off.
    """
    n = len(ratios)
    seen, ahead, odds, steps = np.empty(n), np.empty(n), np.empty(n), np.zeros((2, 2))
    expected = start / stop  # the odds of being on, given the entries before
    for j in range(n):
        seen[j] = math.exp(min(max(ratios[j], -_CERTAIN), _CERTAIN))
        odds[j], ahead[j] = expected, expected * seen[j]
        expected = (start + ahead[j] * (1 - stop)) / (1 - start + ahead[j] * stop)
    behind = 1.0  # the likelihood ratio of the entries after
    for j in range(n - 1, -1, -1):
        odds[j], rest = ratios[j] + math.log(odds[j] * behind), seen[j] * behind
        from_off, from_on = 1 - start + start * rest, stop + (1 - stop) * rest
        behind = from_on / from_off
        if j:
            on = ahead[j - 1] * behind / (1 + ahead[j - 1] * behind)
            steps[0, 0] += (1 - on) * (1 - start) / from_off
            steps[0, 1] += (1 - on) * (start * rest / from_off)
            steps[1, 0] += on * stop / from_on
            steps[1, 1] += on * ((1 - stop) * rest / from_on)
    return odds, steps
