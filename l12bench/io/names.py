"""Customary names of the variables in a problem file."""

import re

MATRIX_NAMES = ("a", "phi", "d", "x", "h", "dictionary", "design", "matrix", "sensing")
MEASUREMENT_NAMES = ("b", "y", "measurements", "observations", "response", "target", "rhs")
TRUTH_NAMES = ("xtrue", "xstar", "xgt", "xexact", "truth", "groundtruth", "betatrue", "wtrue")
# As often a starting point, or some solver's answer, as the truth.
DOUBTFUL_TRUTH_NAMES = ("x", "x0", "xs", "xg", "xorig", "signal", "beta", "w", "coef")


def normalised(name: str) -> str:
    """Without case, separators, or the structure that holds it: xtrue for data.X_true."""
    return re.sub(r"[\s_-]", "", name.rpartition(".")[2].casefold())
