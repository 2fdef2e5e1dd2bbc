"""The suite's tracks, and what each is ranked by. configs/tracks/ holds their problems."""

from typing import NamedTuple

# Raise it with any change to a track's problems, draws, limits or score: results of two versions
# do not compare. Adding a solver or a track changes none of these.
SUITE_VERSION = 3
FIRST_BY_COST = 3  # earlier versions ranked the minimise track by its gap

TIME_TIE = 1.2  # timings of one run repeat to about this factor
ERROR_TIE = 1.02  # 0.17 dB

ORACLE_RATIO = "Error / oracle's"
GAP = "Gap in F_tar"
COST = "Cost / lowest"
MINIMISING = (GAP, COST)
RISK = "Relative risk"
NULL_RATIO = "Error / null error"
PIXEL_ERROR = "Pixel RMSE"


class Track(NamedTuple):
    measure: str
    ranked_by: str  # the measure, in a few words
    definition: str
    is_quick: bool = True  # a few minutes in all, for a solver that takes milliseconds
    tie: float = ERROR_TIE  # scores within this factor share a rank

    @property
    def average(self) -> str:
        """How the scores that a reader sees are averaged."""
        return "a mean in dB" if self.measure == PIXEL_ERROR else "a geometric mean"


_ORACLE = (
    "The oracle is least squares on the true support, or for a signal that is not sparse its m/8 "
    "largest terms. A RelErr counts as at least 0.001 and at most 1."
)
TRACKS = {
    "recovery": Track(ORACLE_RATIO, "error over the oracle's", _ORACLE),
    "minimise": Track(
        COST,
        "the cost of reaching the lowest F_tar known",
        "The cost is the time, or the products where A is matrix-free, to come within 1e-3, 1e-6 "
        "and 1e-9 of that value and stay there, over the lowest cost of any solver. A miss costs "
        "twice the limit. A worse minimum is a stationary point more than 1e-6 above that value. "
        "“Time” is that until the solver returns.",
        tie=TIME_TIE,
    ),
    "statistics": Track(
        RISK,
        "relative risk",
        "That is the mean squared error of a prediction over that of x = 0, and counts as at most "
        "10. F1 takes every nonzero for a selection, so a posterior mean scores low on it.",
    ),
    "measured": Track(
        NULL_RATIO,
        "error over that of x = 0",
        "The error is on held-out rows or against a known truth, and counts as at most that of "
        "x = 0.",
    ),
    "structured": Track(
        ORACLE_RATIO,
        "error over the oracle's",
        "The oracle is the likeliest x on the true support, under the true noise. Signs are "
        "scored by the direction of x. A RelErr counts as at least 0.001 and at most 1.",
    ),
    "large": Track(
        ORACLE_RATIO, "error over the oracle's, within the time limit", _ORACLE, is_quick=False
    ),
    "images": Track(PIXEL_ERROR, "PSNR", "The peak is 1.", is_quick=False),
}
# For goal=minimise outside the suite, and in its versions before FIRST_BY_COST.
BY_GAP = Track(
    GAP,
    "the gap to the lowest F_tar known, then time",
    "The gap is relative to the lowest F_tar at the truth or at any solver's iterate. It "
    "counts as at least 1e-6, which is what solved means.",
)
