"""Customary names of the variables in a problem file, and how messages give them."""

import re
from collections.abc import Sequence

MATRIX_NAMES = ("a", "phi", "d", "x", "h", "dictionary", "design", "matrix", "sensing")
MEASUREMENT_NAMES = ("b", "y", "measurements", "observations", "response", "target", "rhs")
TRUTH_NAMES = ("xtrue", "xstar", "xgt", "xexact", "truth", "groundtruth", "betatrue", "wtrue")
# As often a starting point, or some solver's answer, as the truth.
DOUBTFUL_TRUTH_NAMES = ("x", "x0", "xs", "xg", "xorig", "signal", "beta", "w", "coef")
BASIS_NAMES = ("psi", "basis", "sparsifyingbasis", "sparsitybasis")

_LISTED = 12


def normalised(name: str) -> str:
    """Without case, separators, or the structure that holds it: xtrue for data.X_true."""
    return re.sub(r"[\s_-]", "", name.rpartition(".")[2].casefold())


def most_telling_first(names: Sequence[str]) -> list[str]:
    """One array's names: customary ones first, and then the least nested."""
    customary = TRUTH_NAMES + BASIS_NAMES + MEASUREMENT_NAMES + MATRIX_NAMES + DOUBTFUL_TRUTH_NAMES
    return sorted(names, key=lambda name: (rank(name, customary), name.count(".")))


def rank(name: str, customary: Sequence[str]) -> int:
    """The name's place among these, or their number if it is none of them."""
    return customary.index(normalised(name)) if normalised(name) in customary else len(customary)


def spelled(parameter: str) -> str:
    """A parameter of `Files`, with its flag."""
    return f"{parameter} (--{parameter.replace('_', '-')} for l12bench)"


def listing(items: Sequence[object]) -> str:
    """The items with commas, and without the middle of a long list."""
    if len(items) > _LISTED:
        items = [*items[: _LISTED - 2], f"… {len(items) - _LISTED + 1} more …", items[-1]]
    return ", ".join(map(str, items))
