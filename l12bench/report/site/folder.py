"""Write a report's files, replacing those of an earlier report and nothing else."""

import re
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from l12bench.common.checks import InputError
from l12bench.report.exhibits.base import Map, Table
from l12bench.report.site import page
from l12bench.report.site.contents import Panel, Section, sections
from l12bench.report.site.figures import save_figure
from l12bench.report.site.table_files import save_csv, save_latex
from l12bench.scoring.files import read_result_files

MANIFEST = ".l12bench-report"  # the files that the report wrote, and so may replace
_OWN_FILE = re.compile(r"index\.html|(figures|tables)/[a-z0-9-]+\.(pdf|png|csv|tex)")


def write_report(results: Sequence[Path], output: Path) -> None:
    if output.exists() and not output.is_dir():
        raise InputError(f"--output must be a folder, and {output} is a file")
    earlier = _earlier_files(output)
    _require_free(output, ["index.html"], earlier)
    contents = sections(read_result_files(results))
    output.mkdir(parents=True, exist_ok=True)
    # Nothing of an earlier report is touched until the new one is complete.
    with tempfile.TemporaryDirectory(dir=output, prefix=".l12bench-") as name:
        draft = Path(name)
        files = _write(contents, draft)
        _require_free(output, files, earlier)
        (output / MANIFEST).write_text("\n".join(sorted({*files, *earlier})))
        for file in files:
            (output / file).parent.mkdir(exist_ok=True)
            (draft / file).replace(output / file)
    for file in earlier - set(files):
        (output / file).unlink(missing_ok=True)
    (output / MANIFEST).write_text("\n".join(files))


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


def _write(contents: list[Section], folder: Path) -> list[str]:
    """Return the files' names, with the page last."""
    (folder / "figures").mkdir()
    (folder / "tables").mkdir()
    stems: set[str] = set()
    files: list[str] = []

    def written(panel: Panel, place: str) -> dict[str, Any]:
        saved = _save(panel, folder, panel.stem or place, stems)
        files.extend(saved.values())
        about = {"standing": panel.standing, "lead": panel.lead, "files": saved}
        return about | page.describe(panel.exhibit)

    described = []
    for section in contents:
        topics = {
            topic: {
                name: [written(panel, f"{topic or section.title} {name}") for panel in panels]
                for name, panels in views.items()
            }
            for topic, views in section.topics.items()
        }
        described.append({"title": section.title, "note": section.note, "topics": topics})
    (folder / "index.html").write_text(page.render(described), "utf-8")
    return [*files, "index.html"]


def _new_stem(folder: str, text: str, taken: set[str]) -> str:
    words = re.sub(r"[^a-z0-9]+", "-", text.lower().replace("×", "x"))[:140].strip("-")
    base = stem = f"{folder}/{words or 'exhibit'}"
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
    table = exhibit.choices if isinstance(exhibit, Map) else exhibit
    if isinstance(table, Table):
        stem = _new_stem("tables", name, taken)
        files |= {"CSV": f"{stem}.csv", "LaTeX": f"{stem}.tex"}
        save_csv(table, folder / files["CSV"])
        save_latex(table, folder / files["LaTeX"])
    return files
