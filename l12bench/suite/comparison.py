"""New solvers on one track, beside the stored results of all the others."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from l12bench.common.checks import InputError
from l12bench.scoring.experiments import penalty_of
from l12bench.scoring.selection import matching
from l12bench.scoring.summaries import count
from l12bench.suite import baselines, samples
from l12bench.suite.draws import is_same
from l12bench.suite.exchange import Export
from l12bench.suite.job import Job, Outcome
from l12bench.suite.supervisor import run_job
from l12bench.suite.timeouts import OfferToStop


class Comparison(NamedTuple):
    rows: pd.DataFrame  # of the new solvers and their rivals; none if the new ones never ran
    new: Outcome
    notes: list[str]


def compare_on(
    track: str,
    job: Job,
    rerun: bool = False,
    log: Path | None = None,
    offer: OfferToStop | None = None,
    against: Sequence[str] | None = None,
    answers: Export | None = None,
) -> Comparison:
    """Run a job's solvers on a track, and find their rivals' results on the same draws.

    Parameters
    ----------
    track : str
    job : Job
        The track's run file, with the new `solvers`.
    rerun : bool
        Whether to run all rivals here too, for exact times.
    log : Path, optional
        A file for what the solvers print.
    offer : OfferToStop, optional
        What to do if many of the new solvers' runs reach the time limit.
    against : list of str, optional
        The only rivals, as selectors. Those that have no stored results here are run.
    answers : Export, optional
        Answers to score, in place of running the job's solvers.
    """
    stored, notes = job.own(baselines.stored([track])), list[str]()
    is_ranked = job.seed is None  # nothing is stored of other draws
    # The new solvers get as much work done within the limit as the stored ones did.
    if is_ranked and not rerun:
        factor = samples.slowness(job, stored, f"{track}, timing")
        if math.isnan(factor):
            notes.append(
                f"On {track}, the rivals' times are another machine's, and are not scaled."
            )
        else:
            scaled = "the stored times and the time limit"
            notes.append(f"For this machine, {scaled} on {track} are multiplied by {factor:g}.")
            stored, job = samples.rescaled(stored, factor), replace(job, slowness=factor)
    new = answers.scored(track, job) if answers else run_job(job, track, log, offer)
    if new.rows.empty:
        return Comparison(new.rows, new, [])
    entered = set(penalty_of(new.rows))  # each has its own ranking
    stored = stored[penalty_of(stored).isin(entered) & is_ranked]
    names, unstored = _chosen(list(stored["solver_name"].unique()), against)
    rivals = replace(job, solvers=tuple(name for name in names if name not in new.skips))
    parts = []
    if rerun:
        unstored += rivals.solvers
    elif rivals.solvers:
        stored = stored[stored["solver_name"].isin(names)]
        parts = _stored_rivals(track, stored, rivals, new, notes, log)
    if unstored:
        ran = run_job(replace(job, solvers=tuple(unstored)), f"{track}, rivals", log)
        parts.append(ran.rows)
        notes += ran.absences(track) if against else []
    # A new solver that bears a built-in one's name takes its place.
    others = [part[~part["solver_name"].isin(list(new.skips))] for part in parts if len(part)]
    rows = pd.concat([*others, new.rows], ignore_index=True)
    return Comparison(rows[penalty_of(rows).isin(entered)], new, notes)


def _chosen(stored: list[str], against: Sequence[str] | None) -> tuple[list[str], list[str]]:
    """The rivals that have stored results, and the selectors of those that have none."""
    names, unstored = [], []
    for selector in against or ():
        try:
            names += matching(selector, stored)
        except InputError:
            unstored.append(selector)
    return stored if against is None else names, unstored


def _stored_rivals(
    track: str, stored: pd.DataFrame, job: Job, new: Outcome, notes: list[str], log: Path | None
) -> list[pd.DataFrame]:
    draws = pd.MultiIndex.from_frame(stored[["dataset_name", "idx_rep"]])
    here = pd.Series(new.fingerprints).reindex(draws).to_numpy()
    # Draws that are only in a ranking which the new solvers did not enter are of no concern.
    ranked = {*draws, *new.rows[["dataset_name", "idx_rep"]].itertuples(index=False, name=None)}
    stored = stored[is_same(stored["fingerprint"], here)]
    matched = set(stored[["dataset_name", "idx_rep"]].itertuples(index=False, name=None))
    parts = [baselines.with_pictures(stored).assign(time_is_estimate=1.0)]
    if changed := frozenset((new.fingerprints.keys() & ranked) - matched):
        notes.append(
            f"On {track}, the rivals ran again on {count(len(changed), 'draw')} that came out "
            "otherwise here than when the results were stored."
        )
        again = run_job(replace(job, draws=changed), f"{track}, rivals", log)
        # One that cannot run here would lose those draws for no fault of its own.
        absent = again.not_installed()
        notes += [f"{name} is left out of {track}: it is not installed." for name in absent]
        parts = [*(part[~part["solver_name"].isin(absent)] for part in parts), again.rows]
    return parts
