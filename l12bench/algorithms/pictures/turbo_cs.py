"""Turbo-CS: turbo compressed sensing with a denoiser that needs no training."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from l12bench.algorithms.base import Iterative
from l12bench.algorithms.pictures.pixels import PixelProblem, require_layout
from l12bench.algorithms.pictures.rounds import fast_rounds
from l12bench.common.checks import require_integer
from l12bench.iteration import Iterate, Problem


@dataclass(frozen=True)
class TurboCS(Iterative):
    """Denoising-based turbo compressed sensing. It needs a layout, and uses no λ.

    Parameters
    ----------
    rounds : int
        The most rounds with the Haar denoiser.

    Notes
    -----
    On the pixels, from the best flat image p. D is neighbourhood shrinkage in three or more levels
    of undecimated Haar wavelets, and the variances t and σ² are measured in each round::

        d = argmin ‖Φ(p + d) − b‖² + μ‖d‖²,  μ = σ² / (p's squared error); p + d is the iterate
        r = p + d / s,                       s = trace(ΦᵀΦ(ΦᵀΦ + μI)⁻¹) / n
        u = D(r, t)
        p = (u − αr) / (1 − α),              α = D's mean slope, from one random probe

    This assumes that r is the image plus white noise, which holds for scrambled measurements.
    On k-space, masks and blur it does not, and the rounds are plug-and-play steps instead, with
    the same denoiser and a falling t. That part is this project's, not the paper's::

        p = D(u + 0.75(u − u_prev), t)
        u = argmin ‖Φu − b‖² + (σ² / 2t)‖u − p‖²

    Where Φ loses coarse shapes, as a mask does, 40 rounds of total variation fill them in first.
    Blocks, and channels that are measured apart, also take these steps.
    The code is in `l12bench.algorithms.pictures.rounds`.

    References
    ----------
    Z. Xue, J. Ma and X. Yuan, "Denoising-based turbo compressed sensing", IEEE Access 5, 2017.
    """

    rounds: int = 30

    tuning = None
    uses_layout = True

    def check(self, A: Any) -> None:
        require_integer("rounds", self.rounds)
        require_layout("Turbo-CS", A)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        pixels = PixelProblem(problem).balanced()
        for estimate in fast_rounds(pixels, self.rounds):
            yield Iterate(pixels.coefficients(estimate.image), at_target=False)
