"""Every solver on every problem of a standing, as one frame."""

from functools import lru_cache

import numpy as np
import pandas as pd

from l12bench.scoring import margins
from l12bench.scoring.ranking import Standing
from l12bench.scoring.summaries import scientific


def with_error(score: float, measure: str, oracle: float) -> str:
    """A score as its track states it, and the error itself beside a ratio: '0.637 (57%)'."""
    error = margins.error_text(score * oracle)
    return margins.score_text(score, measure) + f" ({error})" * bool(error)


def oracle_errors(standing: Standing) -> dict[str, float]:
    """By each problem's title. NaN where the score is no ratio to it."""
    return {title: margins.oracle_error(standing.on(key)) for key, title in standing.titles.items()}


@lru_cache(maxsize=32)  # each solver's page asks for them
def every_line(standing: Standing) -> pd.DataFrame:
    """The lines of all problems' boards.

    They also have the `problem`'s title, the score as `text`, the number of solvers `ranked` there,
    and `rel_err` where the score is over the oracle's.
    """
    boards = {title: standing.board(problem) for problem, title in standing.titles.items()}
    lines = pd.concat(boards, names=["problem"]).reset_index("problem").reset_index(drop=True)
    oracles = lines["problem"].map(oracle_errors(standing))
    texts = [
        with_error(score, standing.measure, oracle) if standing.track else scientific(score)
        for score, oracle in zip(lines["score"], oracles, strict=True)
    ]
    texts = pd.Series(texts).mask(lines["failed"] == lines["draws"], "failed")
    lines["text"] = texts.mask(lines["rank"].isna(), "skipped")
    lines["ranked"] = lines.groupby("problem")["rank"].transform("count")
    return lines.assign(rel_err=lines["score"] * oracles) if np.isfinite(oracles).any() else lines
