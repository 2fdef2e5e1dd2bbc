"""Write a report's files, replacing those of an earlier report and nothing else."""

import re
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from l12bench.common.checks import InputError
from l12bench.report.exhibits.base import Map, Table
from l12bench.report.site import latex, page
from l12bench.report.site.addresses import addresses, key_of, slug
from l12bench.report.site.bibliography import benchmark_entry, bibliography
from l12bench.report.site.contents import Panel, Section, sections
from l12bench.report.site.figures import save_figure
from l12bench.report.site.panels import Focus
from l12bench.report.site.table_files import csv_text, save_csv, save_latex
from l12bench.running.catalog import built_in_name
from l12bench.scoring import official
from l12bench.scoring.columns import column
from l12bench.scoring.files import read_result_files
from l12bench.scoring.results import base_name
from l12bench.scoring.selection import matching

MANIFEST = ".l12bench-report"  # the files that the report wrote, and so may replace
_DOCUMENTS = ["references.bib", "report.tex", "index.html"]
_FOLDERS = ("figures", "tables", "pages", "assets")
_IN_A_FOLDER = rf"({'|'.join(_FOLDERS)})/[a-z0-9-]+\.(pdf|png|csv|tex|html|css|js)"
_OWN_FILE = re.compile("|".join([*map(re.escape, _DOCUMENTS), _IN_A_FOLDER]))


class Heading(NamedTuple):
    """What a report says first, and the solvers that it makes stand out."""

    title: str = ""
    highlight: Sequence[str] = ()
    note: str = ""
    against: Sequence[str] = ()  # the only rivals to show
    manual: str = ""  # its address, which may be relative to the first page


def require_report_folder(output: Path) -> None:
    """Refuse a place where a report would overwrite something else."""
    if output.exists() and not output.is_dir():
        raise InputError(f"--output must be a folder, and {output} is a file")
    for path in (output / name for name in _FOLDERS):
        if path.exists() and not path.is_dir():
            raise InputError(f"a report needs the folder {path}, and that is a file")
    _require_free(output, ["index.html", *page.ASSETS], _earlier_files(output))


def write_report(results: Sequence[Path], output: Path, heading: Heading | None = None) -> None:
    require_report_folder(output)
    write_report_of(read_result_files(results), output, heading or Heading())


def write_report_of(frame: pd.DataFrame, output: Path, heading: Heading) -> None:
    """The report of these rows of result files."""
    require_report_folder(output)
    heading = heading._replace(manual=manual_address(heading.manual, output))
    earlier, (frame, focus) = _earlier_files(output), in_focus(frame, heading)
    contents, suite = sections(frame, *focus), column(frame, "p_obj_suite").max()
    suite = int(suite) if contents[0].title.startswith("Suite ") else None
    references = bibliography(frame["solver_name"].unique(), frame["dataset_name"].unique(), suite)
    if official.is_development(frame):
        heading = heading._replace(title=f"{official.DEVELOPMENT}: {heading.title or page.TITLE}")
        references = f"% {official.DEVELOPMENT_NOTE}\n\n{references}"
    output.mkdir(parents=True, exist_ok=True)
    # Nothing of an earlier report is touched until the new one is complete.
    with tempfile.TemporaryDirectory(dir=output, prefix=".l12bench-") as name:
        draft = Path(name)
        (draft / "references.bib").write_text(references, "utf-8")
        files = _write(contents, draft, heading, benchmark_entry(suite).partition("\n")[2])
        # Earlier reports had no such files, and a user's own of these names must stay.
        files = [
            f for f in files if f not in _DOCUMENTS[:2] or f in earlier or not (output / f).exists()
        ]
        _require_free(output, files, earlier)
        (output / MANIFEST).write_text("\n".join(sorted({*files, *earlier})))
        for file in files:
            (output / file).parent.mkdir(exist_ok=True)
            (draft / file).replace(output / file)
    for file in earlier - set(files):
        (output / file).unlink(missing_ok=True)
    (output / MANIFEST).write_text("\n".join(files))


def manual_address(given: str, output: Path) -> str:
    """Unless it is given: the folder above, if that is the manual as `make docs` builds it."""
    if given and not re.fullmatch(r"(https?|file)://\S+|[^:\s]+", given):
        raise InputError(f"--manual must be a web address or a relative path, got {given!r}")
    inventory = output.resolve().parent / "objects.inv"
    is_above = inventory.is_file() and b"Project: l12bench" in inventory.read_bytes()[:200]
    return given or "../index.html" * is_above


def in_focus(frame: pd.DataFrame, heading: Heading) -> tuple[pd.DataFrame, Focus]:
    """The rows of the solvers that a report shows, and the full names of those that it names.

    Rivals are set against the highlighted solvers, or else the user's own, or else the first rival.
    """
    names = sorted(frame["solver_name"].unique())
    highlight, against = (
        [name for each in wanted for name in matching(each, names)]
        for wanted in (heading.highlight, heading.against)
    )
    if not against:
        return frame, Focus(highlight)
    own = [name for name in names if not (built_in_name(base_name(name)) or name in against)]
    highlight = highlight or own or against[:1]
    return frame[frame["solver_name"].isin([*highlight, *against])], Focus(highlight, against)


def _earlier_files(output: Path) -> set[str]:
    manifest = output / MANIFEST
    lines = manifest.read_text(errors="replace").splitlines() if manifest.is_file() else []
    return set(filter(_OWN_FILE.fullmatch, lines))


def _require_free(output: Path, files: list[str], earlier: set[str]) -> None:
    for file in files:
        if file not in earlier and (output / file).exists():
            raise InputError(
                f"{output / file} exists and is not from a report; choose another folder"
            )


def _write(contents: list[Section], folder: Path, heading: Heading, citation: str) -> list[str]:
    """Return the files' names, with the first page last."""
    for name in _FOLDERS:
        (folder / name).mkdir()
    stems: set[str] = set()
    files: list[str] = []
    parts: list[latex.Part] = []

    def written(panel: Panel, section: Section, place: str) -> dict[str, Any]:
        saved = _save(panel, folder, panel.stem or place, stems)
        if panel.is_main:
            parts.append(latex.Part(section.title, panel.lead, panel.exhibit.title, saved["LaTeX"]))
        files.extend(saved.values())
        about = {"standing": panel.standing, "lead": panel.lead, "files": saved}
        about["track"] = panel.track or section.track
        if isinstance(panel.exhibit, Table) and not saved:
            about["csv"] = csv_text(panel.exhibit.data)
        return about | page.describe(panel.exhibit)

    title = heading.title or page.TITLE
    site = page.Site(contents, addresses(contents), heading.manual, citation)
    for section in contents:
        topics = {
            topic: {
                name: [
                    written(each, section, f"{topic or section.title} {name}") for each in panels
                ]
                for name, panels in views.items()
            }
            for topic, views in section.topics.items()
        }
        html = page.render([section._asdict() | {"topics": topics}], title, heading.note, site)
        files.append(site.addresses[key_of(section)])
        (folder / files[-1]).write_text(html, "utf-8", errors="replace")
    for file, text in page.assets().items():
        (folder / file).write_text(text, "utf-8")
        files.append(file)
    document = latex.document_source(title, heading.note, parts)
    (folder / "report.tex").write_text(document, "utf-8")
    return [*(file for file in files if file not in _DOCUMENTS), *_DOCUMENTS]


def _new_stem(folder: str, text: str, taken: set[str]) -> str:
    base = stem = f"{folder}/{slug(text) or 'exhibit'}"
    copies = 1
    while stem in taken:
        copies += 1
        stem = f"{base}-{copies}"
    taken.add(stem)
    return stem


def _save(panel: Panel, folder: Path, name: str, taken: set[str]) -> dict[str, str]:
    exhibit, files = panel.exhibit, {}
    if not isinstance(exhibit, Table) and panel.formats:
        stem = _new_stem("figures", name, taken)
        files = {kind: f"{stem}.{kind.lower()}" for kind in panel.formats}
        save_figure(exhibit, [folder / file for file in files.values()])
        if "PDF" in files:
            key = "LaTeX of the figure" if isinstance(exhibit, Map) else "LaTeX"
            files[key] = f"{stem}.tex"
            (folder / files[key]).write_text(
                latex.figure_source(exhibit.title, files["PDF"]), "utf-8"
            )
    table = exhibit.choices if isinstance(exhibit, Map) else exhibit
    if isinstance(table, Table) and panel.formats:
        stem = _new_stem("tables", name, taken)
        files |= {"CSV": f"{stem}.csv", "LaTeX": f"{stem}.tex"}
        save_csv(table, folder / files["CSV"])
        save_latex(table, folder / files["LaTeX"])
    return files
