"""`l12bench compare` and `l12bench export`: from a solver or its answers to a rank."""

import shlex
import sys
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from l12bench.cli.entrants import Entrant, new_log, require_conformance, rivals_in
from l12bench.cli.options import user_path
from l12bench.common.checks import InputError
from l12bench.report.site.folder import (
    Heading,
    manual_address,
    require_report_folder,
    write_report_of,
)
from l12bench.report.summary import comparison_text
from l12bench.running.catalog import built_in_name
from l12bench.running.plugins import solver_name_of
from l12bench.scoring.experiments import experiments
from l12bench.scoring.files import save_rows
from l12bench.scoring.margins import best_settings
from l12bench.scoring.official import DEVELOPMENT_NOTE, DEVELOPMENT_SEED
from l12bench.scoring.ranking import first_standing
from l12bench.scoring.results import base_name
from l12bench.scoring.summaries import count
from l12bench.scoring.tracks import TRACKS
from l12bench.suite.comparison import compare_on
from l12bench.suite.exchange import MANIFEST, Export
from l12bench.suite.job import Job, further_parts, run_file
from l12bench.suite.timeouts import OfferToStop

RESULT_FILE = "l12bench-results.parquet"
_OF_REAL_DATA = ("measured", "images")


def compare(options: Namespace) -> None:
    """Check the solvers, run them on each track, print their ranks, and write the report."""
    if options.output:
        require_report_folder(options.output)
        options.manual = manual_address(options.manual, options.output)
    answers, rivals = _answers(options), rivals_in(options.against)
    entrants = [] if answers else [Entrant.of(selector) for selector in options.solvers]
    tracks = _tracks(options)
    if not options.no_checks:
        require_conformance(entrants, rivals)
    selectors = tuple(each.selector for each in entrants)
    against = None if rivals is None else [rival.selector for rival in rivals]
    frames, notes, names = [], [], dict[str, None]()
    log, offer = new_log("compare"), OfferToStop()
    for track in tracks:
        job = replace(_job(track, options), solvers=selectors, any_solver=bool(options.tracks))
        job = replace(job, resume=not options.no_cache)
        rows, new, own = compare_on(track, job, options.rerun, log, offer, against, answers)
        for line in new.absences(track):
            print(line, file=sys.stderr)
        if len(rows):
            frames.append(rows)
            notes += own + [f"{name} is left out of {track}." for name in new.unavailable]
            names |= dict.fromkeys(new.rows["solver_name"])
    if not frames:
        raise InputError(f"no solver took part in {', '.join(tracks)}")
    rows = pd.concat(frames, ignore_index=True)
    others = [name for name in rows["solver_name"].unique() if rivals and name not in names]
    notes += _on_tuning(rows, list(names), entrants, options.dev)
    print(f"\n{comparison_text(rows, list(names), others)}\n", *notes, sep="\n", flush=True)
    if "objective_failure" in rows and log.stat().st_size:
        is_own = rows["solver_name"].isin(names)
        if rows.loc[is_own, "objective_failure"].notna().any():
            print(f"What the failed runs printed is in {log}")
    if options.output:
        options.output.mkdir(parents=True, exist_ok=True)
        marked = rows.assign(development_draws=True) if options.dev else rows
        save_rows(marked, options.output / RESULT_FILE)
        print(f"Saved {RESULT_FILE}. Drawing the report takes a minute or so.", file=sys.stderr)
        heading = Heading(options.title, list(names), " ".join(notes), others, options.manual)
        write_report_of(rows, options.output, heading)
        print(f"Wrote {options.output / 'index.html'}, with report.tex and references.bib")


def export(options: Namespace) -> None:
    """Write the draws of each track as .mat files."""
    tracks = _tracks(options)
    folder = Export.begun(options.output, options.dev, options.full)
    for track in tracks:
        for problem, reason in folder.add(track, _job(track, options)).items():
            print(f"{track}: {problem} is left out: {reason}", file=sys.stderr)
    print(
        *[DEVELOPMENT_NOTE] * options.dev,
        f"{options.output} holds {count(len(folder.files), 'problem')}. Answer NAME.mat with x and "
        "its seconds in NAME_x.mat, as solve_all.m does.",
        f"Then run: l12bench compare {shlex.quote(str(options.output))}",
        sep="\n",
    )


def _answers(options: Namespace) -> Export | None:
    """The export that the command is given, if it is given a folder. It then sets the options."""
    folders = [path for path in map(user_path, options.solvers) if path.is_dir()]
    if not folders or (built_in_name(options.solvers[0]) and not (folders[0] / MANIFEST).exists()):
        return None
    if len(options.solvers) > 1:
        raise InputError("a folder of answers is compared on its own: name rivals with --against")
    answers = Export.read(folders[0])
    if absent := [track for track in options.tracks if track not in answers.tracks]:
        raise InputError(
            f"{answers.folder} has no draws of {absent[0]}, only of {', '.join(answers.tracks)}"
        )
    if options.dev > answers.is_development or options.full > answers.is_full:
        raise InputError(
            "--dev and --full are options of `l12bench export`, and it was given others"
        )
    options.dev, options.full = answers.is_development, answers.is_full
    options.tracks = options.tracks or answers.tracks
    return answers


def _tracks(options: Namespace) -> list[str]:
    tracks = options.tracks or [name for name, track in TRACKS.items() if track.is_quick]
    apart = [name for name in tracks if not (options.dev and name in _OF_REAL_DATA)]
    if not apart:
        raise InputError(f"{tracks[0]} has no development draws: they would share its ranked data")
    if options.tracks and apart != tracks:
        print("Tracks of real data have no development draws, and are left out.", file=sys.stderr)
    return apart


def _job(track: str, options: Namespace) -> Job:
    config, seed = run_file(track), DEVELOPMENT_SEED if options.dev else None
    return Job(config, untuned=options.dev, further=further_parts(config, options.full), seed=seed)


def _on_tuning(
    rows: pd.DataFrame, names: list[str], entrants: Sequence[Entrant], is_development: bool
) -> list[str]:
    """The best setting of each grid, if it may be chosen here."""
    notes = [DEVELOPMENT_NOTE] * is_development
    if len(set(map(base_name, names))) == len(names):
        return notes
    if not is_development:
        return ["Choosing among these settings would be tuning on the ranked draws: use --dev."]
    files = {
        solver_name_of(Path(e.source)): e.typed for e in entrants if not built_in_name(e.source)
    }
    for best in best_settings([first_standing(each.results) for each in experiments(rows)], names):
        name = base_name(best)
        selector = shlex.quote(files.get(name, name) + best.removeprefix(name))
        setting = best if best != name else f"{name}, at its defaults"
        notes.append(f"The best setting is {setting}. Rank it once: l12bench compare {selector}")
    return notes
