"""A page for each problem, and the list in which to find one."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from l12bench.report.exhibits import convergence, phase, pictures, signals, tables, tradeoffs
from l12bench.report.site.panels import PROBLEMS, Panel, Section, in_each_standing
from l12bench.scoring import verdicts
from l12bench.scoring.columns import column
from l12bench.scoring.experiments import Experiment
from l12bench.scoring.ranking import Standing, first_standing
from l12bench.scoring.results import base_name
from l12bench.scoring.scales import LEAST_ERROR
from l12bench.scoring.tracks import MINIMISING

NOISY, NOISELESS = "noisy", "noiseless"
# What else a reader may call a problem whose title has these words.
_ALSO_CALLED = {
    "Deconvolution|blur": "deconvolution deblurring convolution",
    "^(Gaussian|PDCT|Orthonormal|Equicorr|Matrix-Free|Single-Pixel|Pooled|Expander|ECG)": (
        "compressed compressive sensing"
    ),
    "ricker": "seismic",
    "Antenna": "direction of arrival DOA complex",
    "Coherent|Correlated|Equicorrelated|Ill-Cond": "coherent correlated",
    "Tones|Low-Pass|Coherent-DCT": "spectral super-resolution",
    "Design|Regression|Monomials|Polynomial": "regression variable selection",
    "^Measured|ECG|Monomials": "real data",
    "^Wavelet": "images pictures",
    r"^Wavelet.*\b(fourier|radial|coils)": "MRI",
    r"^Wavelet.*\bct\b": "tomography",
    r"^Wavelet.*\bmask": "inpainting",
    "Pooled": "group testing",
    "signs": "one-bit 1-bit",
    "quantised": "quantized",
    "Steps": "change points piecewise constant",
}


class Entry(NamedTuple):
    """A line in the list of problems."""

    title: str
    track: str
    kind: str
    noise: str  # '' if the results do not say
    words: str  # all that a search looks at
    advice: verdicts.Verdict
    standing: str


def problem_pages(experiments: Sequence[Experiment], with_files: list[Experiment]) -> list[Section]:
    """The list, then each problem's page. The points of a sweep have none."""
    listed = [each for each in experiments if not phase.is_sweep(each.results)]
    entries = [entry for each in listed for entry in _entries(each)]
    pages = [page for each in listed for page in _pages(each, each in with_files)]
    return [Section(PROBLEMS, {}, kind="problems", listing=entries), *pages]


def _entries(experiment: Experiment) -> Iterator[Entry]:
    track, results = experiment
    standing, runs = first_standing(results), results.runs.groupby("problem")
    for problem, title in standing.titles.items():
        noise, advice = _noise(title, runs.get_group(problem)), verdicts.verdict(standing, problem)
        others = [words for pattern, words in _ALSO_CALLED.items() if re.search(pattern, title)]
        words = " ".join([title, track, noise, *others, *["noise-free"] * (noise == NOISELESS)])
        kind = base_name(runs.get_group(problem)["dataset_name"].iloc[0])
        yield Entry(title, track, kind, noise, words, advice, standing.name)


def _noise(title: str, runs: pd.DataFrame) -> str:
    """A title leaves defaults out, and stored results keep no parameters."""
    sigma, snr = (column(runs, f"p_dataset_{name}") for name in ("sigma", "snr"))
    if "no noise" in title or (sigma == 0).all():
        return NOISELESS
    is_stated = re.search("SNR|σ|noise|^Measured", title) or (sigma > 0).any() or snr.notna().any()
    is_seen = (runs["oracle_error"] > LEAST_ERROR) & (runs["family"] == "Structured")
    return NOISY if is_stated or is_seen.any() else ""


def _pages(experiment: Experiment, with_files: bool) -> Iterator[Section]:
    """Each problem's pictures, curves and ranks. Hundreds of problems go without files."""
    track, results = experiment
    first, galleries = first_standing(results), pictures.galleries(results)
    with_curves, metric = convergence.problems(results), convergence.ranked_metric(first)
    for problem, name in first.titles.items():
        shown = [Panel(galleries[name], formats=("PNG",), stem=name)] if name in galleries else []
        for axis in convergence.AXES if problem in with_curves else ():
            curves = convergence.figure(results, problem, metric, axis)
            shown.append(Panel(curves, formats=("PDF",) if axis == "time" else (), stem=name))
        signal = None if name in galleries or not with_files else signals.figure(first, problem)
        if signal:
            shown.insert(min(1, len(shown)), Panel(signal, formats=()))
        shown += _ranks_on(experiment, problem)
        shown = shown if with_files else [panel._replace(formats=()) for panel in shown]
        if experiment.suite and first.measure in MINIMISING and problem in with_curves:
            shown[0] = shown[0]._replace(formats=("PDF",), stem=f"{track} {name}, against time")
        yield Section(name, {"": {"": shown}}, kind="problem", track=track)


def _ranks_on(experiment: Experiment, problem: str) -> list[Panel]:
    def frontier(standing: Standing) -> Panel:
        return Panel(tradeoffs.problem_frontier(standing, problem), formats=())

    def board(standing: Standing) -> Panel:
        table = tables.problem_board(standing, problem)
        return Panel(table, lead=advice(standing, problem), stem=standing.titles[problem])

    results = experiment.results
    return in_each_standing(results, frontier) + in_each_standing(results, board)


def advice(standing: Standing, problem: str) -> str:
    """The verdict in sentences. That nothing recovers x comes before the best of a poor lot."""
    choice, reason = verdicts.verdict(standing, problem)
    if reason.startswith(verdicts.NOT_RECOVERED):
        warning, _, reason = reason.partition(". ")
        return f"{warning}. Closest: {choice}. {reason}"
    return f"Best choice: {choice}. {reason}"
