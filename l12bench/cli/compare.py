"""`l12bench compare`: from a solver's file to its ranks and a report."""

import os
import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

import pandas as pd

from l12bench.cli.suite import absences, save_rows
from l12bench.common.checks import InputError
from l12bench.report.site.folder import Heading, require_report_folder, write_report_of
from l12bench.report.summary import comparison_text
from l12bench.running.catalog import built_in_name
from l12bench.running.conformance import review_in_subprocess
from l12bench.running.location import cache_folder
from l12bench.running.plugins import plugin_file
from l12bench.running.selectors import for_benchopt, name_and_brackets
from l12bench.scoring.tracks import TRACKS
from l12bench.suite.comparison import compare_on
from l12bench.suite.job import Job, further_parts, run_file
from l12bench.suite.timeouts import OfferToStop

RESULT_FILE = "l12bench-results.parquet"


def compare(options: Namespace) -> None:
    """Check the solvers, run them on each track, print their ranks, and write the report."""
    if options.output:
        require_report_folder(options.output)
    given = [_split(selector) for selector in options.solvers]
    if not options.no_checks:
        _require_conformance([source + parameters for source, parameters in given])
    selectors = tuple(for_benchopt(_plugin(source) + parameters) for source, parameters in given)
    tracks = options.tracks or [name for name, track in TRACKS.items() if track.is_quick]
    log = cache_folder() / "compare.log"
    log.parent.mkdir(parents=True, exist_ok=True)
    log.write_bytes(b"")

    frames, notes, names, offer = [], [], dict[str, None](), OfferToStop()
    for track in tracks:
        config, is_named = run_file(track), bool(options.tracks)
        job = Job(config, selectors, any_solver=is_named, resume=not options.no_cache)
        job = replace(job, further=further_parts(config, options.full))
        rows, new, own = compare_on(track, job, options.rerun, log, offer)
        for line in absences(track, new):
            print(line, file=sys.stderr)
        if len(rows):
            frames.append(rows)
            notes += own + [f"{name} is left out of {track}." for name in new.unavailable]
            names |= dict.fromkeys(new.rows["solver_name"])
    if not frames:
        raise InputError(f"no solver took part in {', '.join(tracks)}")
    rows = pd.concat(frames, ignore_index=True)
    print(f"\n{comparison_text(rows, list(names))}\n", *notes, sep="\n", flush=True)
    if "objective_failure" in rows and log.stat().st_size:
        is_own = rows["solver_name"].isin(names)
        if rows.loc[is_own, "objective_failure"].notna().any():
            print(f"What the failed runs printed is in {log}")
    if options.output:
        heading = Heading(options.title, list(names), " ".join(notes))
        write_report_of(rows, options.output, heading)
        save_rows(rows, options.output / RESULT_FILE)
        print(f"Wrote {options.output / 'index.html'}, with report.tex and references.bib")


def _split(selector: str) -> tuple[str, str]:
    """A file's whole path or a built-in solver's name, and its [parameters]."""
    source, parameters = name_and_brackets(selector)
    path = Path(os.path.expanduser(source))
    if path.is_file():
        return str(path.resolve()), parameters
    if name := built_in_name(source):
        return name, parameters
    raise InputError(f"{source} is neither a file nor a name from `l12bench solvers`")


def _plugin(source: str) -> str:
    if built_in_name(source):
        return source
    return str(plugin_file(Path(source), cache_folder() / "plugins"))


def _require_conformance(selectors: list[str]) -> None:
    lines = []
    for selector in selectors:
        print(f"Checking {selector}", file=sys.stderr, flush=True)
        found, cautions = review_in_subprocess(selector)
        for caution in cautions:
            print(f"Warning about {selector}: {caution}", file=sys.stderr, flush=True)
        if found:
            lines += [f"{selector} does not pass the checks.", *(f"  - {f}" for f in found)]
    if lines:
        raise InputError("\n".join(lines))
