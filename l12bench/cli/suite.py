"""`l12bench suite` and `l12bench leaderboard`."""

import math
import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

import pandas as pd

from l12bench.common.checks import InputError
from l12bench.report.site.folder import Heading, require_report_folder, write_report_of
from l12bench.report.summary import overview_text, summary_of
from l12bench.running.catalog import built_in_name
from l12bench.running.location import BENCHMARK, enclosing_benchmark
from l12bench.running.plugins import solver_files
from l12bench.scoring import records
from l12bench.scoring.files import save_rows
from l12bench.scoring.results import base_name
from l12bench.scoring.tracks import SUITE_VERSION, TRACKS
from l12bench.suite import baselines, samples
from l12bench.suite.job import Job, Outcome, further_parts, run_file
from l12bench.suite.supervisor import run_job


def suite(options: Namespace) -> None:
    """Run tracks, and write a result file for each."""
    folder = enclosing_benchmark(Path.cwd()) or BENCHMARK
    output = options.output or Path("outputs") / f"suite-{SUITE_VERSION}"
    configs = {track: run_file(track, folder) for track in options.tracks or TRACKS}
    jobs = {
        track: Job(path, resume=not options.no_cache, benchmark=folder, further=further_parts(path))
        for track, path in configs.items()
    }
    if options.check:
        return _check(jobs, options.solver)
    if options.report:
        require_report_folder(options.report)
    output.mkdir(parents=True, exist_ok=True)
    frames = []
    for track, job in jobs.items():
        job = replace(
            job, solvers=_solvers(job, options), any_solver=bool(options.solver and options.tracks)
        )
        job = replace(job, untuned=not (options.tuned or options.store))
        if not job.solvers:
            continue
        if options.store:
            job = replace(job, slowness=_slowness(job, track, is_whole=not options.solver))
        (output / f"{track}.log").unlink(missing_ok=True)
        outcome = run_job(job, track, output / f"{track}.log")
        for line in outcome.absences(track):
            print(line, file=sys.stderr)
        if len(outcome.rows):
            frames.append(outcome.rows)
            # The results of a few solvers must not replace those of the whole track.
            save_rows(outcome.rows, output / f"{track}{'-chosen' * bool(options.solver)}.parquet")
            if options.store:
                _store(track, job, outcome)
    if not frames:
        raise InputError("nothing ran")
    rows = pd.concat(frames, ignore_index=True)
    print(f"{overview_text(rows)}\n\nThe results are in {output}", flush=True)
    if options.report:
        write_report_of(rows, options.report, Heading())
        print(f"Wrote {options.report / 'index.html'}")


def _solvers(job: Job, options: Namespace) -> tuple[str, ...]:
    """Those that were chosen, or else the run file's and all that were added to solvers/."""
    listed = {base_name(entry).lower(): entry for entry in job.listed_solvers()}
    if not options.solver:
        added = [name for name in solver_files(job.benchmark) if not built_in_name(name)]
        return (*listed.values(), *(name for name in added if name.lower() not in listed))
    # A bare name means the run file's entry. Only what a track lists, or was added, is stored.
    chosen = [
        name
        for name in options.solver
        if name.lower() in listed or not (options.store and built_in_name(name))
    ]
    return tuple(listed.get(name.lower(), name) for name in chosen)


def _slowness(job: Job, track: str, is_whole: bool) -> float:
    """The factor that puts new results on the scale of the stored ones.

    A whole track is never given less than its time limit, since the factor is an estimate and
    one that is too low would cut the slow solvers short. A faster machine then sets the scale.
    """
    try:
        stored = baselines.stored([track])
    except InputError:
        if not is_whole:  # a few solvers cannot set a scale for the others
            raise
        return 1.0  # the first results of a track or a suite set its scale
    factor = samples.slowness(job, stored, f"{track}, timing")
    if math.isnan(factor) or (is_whole and factor < 1):
        return 1.0
    print(f"{track}: runs take {factor:g} times as long here as the stored ones.", flush=True)
    return factor


def _store(track: str, job: Job, outcome: Outcome) -> None:
    if outcome.unavailable:
        raise InputError(f"the results of {track} are not stored, since problems were left out")
    rows = samples.rescaled(outcome.rows, 1 / job.slowness)
    records.keep(rows)
    baselines.store(rows.round({"p_obj_time_limit": 6}))


def _check(jobs: dict[str, Job], wanted: list[str]) -> None:
    """Each solver is checked on the first of the tracks that it has results on."""
    stored, faults, seen = baselines.stored(jobs), [], set[str]()
    chosen = {base_name(name).lower() for name in wanted}
    for track, job in jobs.items():
        rows = stored[stored["p_obj_track"] == track]
        names = set(rows["solver_name"]) - seen
        names = {name for name in names if not chosen or base_name(name).lower() in chosen}
        seen |= names
        stale = samples.stale_solvers(job, rows, sorted(names)) if names else {}
        faults += [f"{solver} is stale: {example}" for solver, example in stale.items()]
    faults += [f"{name} has no stored results" for name in wanted if _is_missing(name, seen)]
    if faults:
        raise InputError("\n".join([*faults, "Renew them with `make baselines`."]))
    print("A sample of the stored results agrees with new runs of each solver that is installed.")


def _is_missing(wanted: str, names: set[str]) -> bool:
    return base_name(wanted).lower() not in {base_name(name).lower() for name in names}


def leaderboard(options: Namespace) -> None:
    """Show the stored results, without running anything."""
    if options.output:
        require_report_folder(options.output)
    rows = baselines.stored(options.tracks or TRACKS)
    print((summary_of if options.tracks else overview_text)(rows), flush=True)
    if options.output:
        write_report_of(
            baselines.with_pictures(rows), options.output, Heading(manual=options.manual)
        )
        print(f"\nWrote {options.output / 'index.html'}")
