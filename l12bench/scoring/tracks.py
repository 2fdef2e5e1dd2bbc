"""The suite's tracks, and what each is ranked by. configs/tracks/ holds their problems."""

from typing import NamedTuple

# Raise it with any change to a track's problems, draws, limits or score: results of two versions
# do not compare. Adding a solver or a track changes none of these.
SUITE_VERSION = 2

ORACLE_RATIO = "Error / oracle's"
GAP = "Gap in F_tar"
RISK = "Relative risk"
NULL_RATIO = "Error / null error"
PIXEL_ERROR = "Pixel RMSE"


class Track(NamedTuple):
    measure: str
    ranked_by: str  # the measure, in a few words
    definition: str
    is_quick: bool = True  # a few minutes in all, for a solver that takes milliseconds


_ORACLE = (
    "The oracle is least squares on the true support, or for a signal that is not sparse its m/8 "
    "largest terms. A RelErr counts as at least 0.001 and at most 1."
)
TRACKS = {
    "recovery": Track(ORACLE_RATIO, "error over the oracle's", _ORACLE),
    "minimise": Track(
        GAP,
        "the gap to the lowest F_tar known, then time",
        "The gap is relative to the lowest F_tar at the truth or at any solver's iterate. It "
        "counts as at least 1e-6, which is what solved means.",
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
