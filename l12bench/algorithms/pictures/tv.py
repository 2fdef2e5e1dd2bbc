"""TV: least squares with a total-variation penalty."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from l12bench.algorithms.base import Iterative
from l12bench.algorithms.pictures.pixels import PixelProblem, require_layout
from l12bench.algorithms.pictures.rounds import Splitting, contrast_of
from l12bench.algorithms.pictures.variation import VariationDenoiser
from l12bench.common.checks import require_number
from l12bench.iteration import Iterate, Problem

_THRESHOLD = 0.15  # of the contrast, in one denoising step: it sets the speed, not the limit


@dataclass(frozen=True)
class TV(Iterative):
    """Minimises ½‖Φu − b‖² + wλ Σ ‖∇u‖₂ over the pixels u, by ADMM. It needs a layout.

    Parameters
    ----------
    weight : float
        w. The objective's λ is scaled for wavelet coefficients, and is too large for gradients:
        at 0.1 the default λ suits little noise, and the settings' grid spans the best weights.

    Notes
    -----
    ∇ takes forward differences, with none across the border. A real image is kept real, and
    the norm spans all channels of a pixel. From a linear fit u, with y = 0::

        z = argmin ½‖Φz − b‖² + (ρ/2)‖z − (u − y)‖²     by conjugate gradients
        r = 1.5z − 0.5u + y
        u = argmin ½‖u − r‖² + (wλ/ρ) Σ ‖∇u‖₂           by fast projected gradient on its dual
        y = r − u

    Both inner solvers go on from where they ended in the last round.

    References
    ----------
    L. Rudin, S. Osher and E. Fatemi, "Nonlinear total variation based noise removal
    algorithms", Physica D 60, 1992.

    M. Afonso, J. Bioucas-Dias and M. Figueiredo, "Fast image recovery using variable splitting
    and constrained optimization", IEEE Trans. Image Process. 19(9), 2010.

    A. Beck and M. Teboulle, "Fast gradient-based algorithms for constrained total variation
    image denoising and deblurring problems", IEEE Trans. Image Process. 18(11), 2009.
    """

    weight: float = 0.1

    uses_layout = True

    def check(self, A: Any) -> None:
        require_number("weight", self.weight)
        require_layout("TV", A)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        pixels, penalty = PixelProblem(problem), self.weight * problem.lmbd
        fit = pixels.linear_fit()
        contrast = contrast_of(fit)
        rho = min(penalty / (_THRESHOLD * contrast), pixels.spectrum.gain)
        splitting, denoise = Splitting(pixels, fit), VariationDenoiser(pixels.shape, penalty / rho)
        while True:
            yield Iterate(pixels.coefficients(splitting.step(rho, denoise)))
