"""Write the manual's figures from the stored results: python -m studies.stored_figures.

A page marks a figure as `<!--score:recovery:Auto-->2.9<!--/-->`. That names a function in
`FIGURES` and its arguments, and what stands between the two comments is replaced by its result.
A ranking is named by its track, or as `minimise,mcp`.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from l12bench.report.exhibits import overview, profiles, tradeoffs
from l12bench.report.site.figures import save_figure
from l12bench.running.catalog import SOLVERS
from l12bench.scoring import margins
from l12bench.scoring.costs import SOLVED, TOLERANCES
from l12bench.scoring.experiments import experiments
from l12bench.scoring.ranking import UNTUNED, VALIDATED, Standing, log_scores, standings
from l12bench.scoring.summaries import duration, listed, plain
from l12bench.scoring.tracks import PIXEL_ERROR, SUITE_VERSION, TRACKS
from l12bench.suite import baselines
from studies import optimiser

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
MARKED = re.compile(r"<!--([^/\s]\S*?)-->(.*?)<!--/-->", re.DOTALL)
AUTO_TRACKS = [track for track in TRACKS if track != "minimise"]
# Each picture's file, its ranking, and how it is drawn.
PICTURES: dict[str, tuple[str, Callable[[Standing], Any]]] = {
    "recovery-profile.png": ("recovery", tradeoffs.score_profile),
    "map.png": ("recovery", overview.solver_map),
    "minimise-profile.png": ("minimise", lambda standing: profiles.performance(standing, SOLVED)),
}
FIGURES: dict[str, Callable[..., object]] = {}


def figure(function: Callable[..., Any]) -> Callable[..., Any]:
    FIGURES[function.__name__] = function
    return function


@cache
def _rankings() -> dict[str, Any]:
    return {name.replace(" ", ""): own for name, own in experiments(baselines.stored(TRACKS))}


@cache
def _standing(ranking: str, kind: str = UNTUNED) -> Standing:
    return standings(_rankings()[ranking])[kind]


def _board(ranking: str, kind: str = UNTUNED) -> pd.DataFrame:
    return _standing(ranking, kind).overall.dropna(subset="rank").set_index("solver_name")


def _shown(value: float, ranking: str) -> str:
    is_psnr = _standing(ranking).measure == PIXEL_ERROR
    return f"{-20 * np.log10(value):.1f} dB" if is_psnr else _digits(value)


def _digits(value: float, digits: int = 3) -> str:
    return f"{value:#.{digits}g}".removesuffix(".") if value < 10**digits else f"{value:.0f}"


def _label(label: str) -> str:
    return re.sub(r"\S+\[.*\]", r"`\g<0>`", label)


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    head, *body = (f"| {' | '.join(map(str, row))} |" for row in (header, *rows))
    return "\n".join(["\n", head, "|---" * len(header) + "|", *body, "\n"])


@figure
def version() -> int:
    return SUITE_VERSION


@figure
def solvers() -> int:
    return len(SOLVERS)


@figure
def problems(*rankings: str) -> int:
    return sum(len(_standing(ranking).titles) for ranking in rankings or _rankings())


@figure
def score(ranking: str, solver: str) -> str:
    return _shown(_board(ranking).loc[solver, "score"], ranking)


@figure
def rank(ranking: str, solver: str, problem: str = "") -> str:
    """On the whole, or on the one problem whose name holds this word."""
    board = _board(ranking)
    if problem:
        [name] = (name for name in _standing(ranking).titles if problem in name)
        board = _standing(ranking).board(name).set_index("solver_name")
    return f"{board.loc[solver, 'rank']:.0f} of {len(board)}"


@figure
def rival(ranking: str) -> str:
    """The best solver but Auto, and its score."""
    name = _board(ranking).drop("Auto").index[0]
    return f"{score(ranking, name)} for {_label(name)}"


@figure
def verdict(ranking: str) -> str:
    """On the difference between the first two solvers."""
    board = _board(ranking)
    if board["rank"].iloc[1] == 1:
        return "a tie"
    return "clear" if margins.is_clear(_standing(ranking), *board.index[:2]) else "a close call"


@figure
def missed(ranking: str) -> str:
    """The share of draws on which Auto misses its target."""
    return f"{1 - _board(ranking).loc['Auto', 'solved_share']:.0%}"


@figure
def timed_out(ranking: str) -> str:
    """Auto's runs that reach the time limit."""
    line = _board(ranking).loc["Auto"]
    return f"{line['timed_out']} of {line['draws']}"


@figure
def best_of_all(ranking: str) -> str:
    """The score of picking the best solver for each problem."""
    logs = log_scores(_standing(ranking).entries).groupby("problem").mean()
    return _shown(np.exp(logs.min(axis=1).mean()), ranking)


@figure
def spent(ranking: str, solver: str, statistic: str, metric: str) -> str:
    """The median or the max of a solver's final_time or peak_memory."""
    entries = _standing(ranking).entries
    value = entries.loc[entries["solver_name"] == solver, metric].agg(statistic)
    return duration(value) if metric == "final_time" else f"{value:.0f} MiB"


@figure
def warned(low: str, high: str) -> str:
    """Auto's warnings on the recovery track's draws with a RelErr in this range."""
    rows = _rankings()["recovery"].rows.query("solver_name == 'Auto' and setting == 0")
    doubted = rows.loc[rows["error"].between(float(low), float(high)), "objective_doubted"]
    return f"{(doubted > 0).sum()} of the {len(doubted)}"


@figure
def leaders(*rankings: str) -> str:
    rows = []
    for ranking in rankings or TRACKS:
        labels = _board(ranking)["label"].head(3)
        first = (f"{_label(label)}, {score(ranking, name)}" for name, label in labels.items())
        rows.append([ranking.rpartition(",")[2], *first, verdict(ranking)])
    return _table(["penalty" if rankings else "track", "first", "second", "third", "lead"], rows)


@figure
def cross_validated(*names: str) -> str:
    rows = []
    for track in AUTO_TRACKS:
        board = _board(track, VALIDATED)
        cells = [
            f"{score(track, name)}, {_shown(board.loc[name, 'score'], track)}"
            if name in board.index
            else "not run"
            for name in names
        ]
        rows.append([track, *cells, listed([*map(_label, board.query("rank == 1")["label"])])])
    return _table(["track", *names, "first"], rows)


@cache
def _against_rivals(track: str) -> pd.DataFrame:
    """Auto's score over that of the best other solver, on each problem. The worst is last."""
    standing = _standing(track)
    logs = log_scores(standing.entries).groupby("problem").mean()
    others = logs.drop(columns="Auto")
    table = {"ratio": np.exp(logs["Auto"] - others.min(axis=1)), "rival": others.idxmin(axis=1)}
    return pd.DataFrame(table).sort_values("ratio").rename(standing.titles)


@figure
def losses(track: str) -> int:
    return int((_against_rivals(track)["ratio"] > TRACKS[track].tie).sum())


@figure
def wins_and_losses() -> str:
    rows = []
    for track in AUTO_TRACKS:
        table, lost = _against_rivals(track), losses(track)
        won, worst = (table["ratio"] * TRACKS[track].tie < 1).sum(), table.iloc[-1]
        if TRACKS[track].measure == PIXEL_ERROR:
            margin = f"{-20 * np.log10(worst['ratio']):+.1f} dB against"
        else:
            margin = f"{plain(worst['ratio'])} times"
        against = f"{margin} {_label(worst['rival'])}"
        rows.append([track, won, len(table) - won - lost, lost, worst.name, against])
    return _table(["track", "wins", "ties", "losses", "worst problem", "Auto's score there"], rows)


@figure
def minimisers() -> str:
    shares = [*(f"share_to_{name}" for name in TOLERANCES), "share_in_worse_minimum"]
    rows = []
    for _, line in _board("minimise").iterrows():
        interval = "–".join(_digits(line[end]) for end in ("score_low", "score_high"))
        place = f"{line['rank']:.0f}. {line['label']}", f"{_digits(line['score'])} ({interval})"
        rows.append([*place, *(f"{line[name]:.0%}" for name in shares)])
    header = ["solver", "score (95% interval)", *(f"to {name}" for name in TOLERANCES)]
    return _table([*header, "worse minimum"], rows)


@cache
def _leads(ranking: str) -> pd.DataFrame:
    return optimiser.leads(_rankings()[ranking].runs)


@figure
def lead(ranking: str, until: str = "lead") -> str:
    """ITP-Adaptive's, as a geometric mean: to the lowest value, or until it has `returned`."""
    return _digits(np.exp(np.log(_leads(ranking)[until]).mean()), 2)


@figure
def reached(ranking: str) -> str:
    """The draws on which ITP-Adaptive reaches the lowest value."""
    return f"{_leads(ranking)['ours'].sum()} of {_leads(ranking)['draws'].sum()}"


@figure
def contested(ranking: str) -> int:
    """The problems on which a rival reaches it too."""
    return int(_leads(ranking)["lead"].count())


@figure
def leads() -> str:
    rows = []
    for ranking in (name for name in _rankings() if name.startswith("minimise")):
        least, most = (_digits(end, 2) for end in _leads(ranking)["lead"].agg(["min", "max"]))
        penalty = ranking.partition(",")[2] or "l1-l2"
        ratios = lead(ranking), f"{least} to {most}", lead(ranking, "returned")
        rows.append([penalty, *ratios, reached(ranking)])
    return _table(["penalty", "lead", "range", "lead at its return", "draws reached"], rows)


def renewed(text: str) -> str:
    """A page with each of its marked figures as the stored results give it."""

    def filled(found: re.Match[str]) -> str:
        name, *arguments = found[1].split(":")
        return f"<!--{found[1]}-->{FIGURES[name](*arguments)}<!--/-->"

    return MARKED.sub(filled, text)


def scores_of(picture: str) -> str:
    """A picture's file holds this text, since its pixels differ between versions of matplotlib."""
    ranking = PICTURES[picture][0]
    return "; ".join(f"{name} {score(ranking, name)}" for name in _board(ranking).index)


def draw(path: Path) -> None:
    ranking, exhibit = PICTURES[path.name]
    save_figure(exhibit(_standing(ranking)), [path])
    info = PngInfo()
    info.add_text("Scores", scores_of(path.name))
    with Image.open(path) as drawn:
        small = drawn.convert("RGB").quantize(method=Image.Quantize.FASTOCTREE)
    small.save(path, pnginfo=info, optimize=True)


if __name__ == "__main__":
    for page in PAGES:
        old = page.read_text("utf-8")
        if (new := renewed(old)) != old:
            page.write_text(new, "utf-8")
            print(f"Renewed {page.relative_to(ROOT)}. Read the sentences around its figures.")
    for picture in PICTURES:
        draw(ROOT / "docs" / "figures" / picture)
