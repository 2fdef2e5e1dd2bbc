"""Write a report's files, replacing those of an earlier report and nothing else."""

import re
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from l12bench.checks import InputError
from l12bench.report import page
from l12bench.report.contents import Section, read_result_files, sections
from l12bench.report.exhibits import Exhibit, Table
from l12bench.report.figures import save_figure
from l12bench.report.table_files import save_csv, save_latex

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
    described = []
    for section in contents:
        topics: dict[str, list[dict[str, Any]]] = {}
        for topic, views in section.topics.items():
            for name, exhibit in views.items():
                stem = _new_stem(f"{section.title} {topic} {name if len(views) > 1 else ''}", stems)
                saved = _save(exhibit, folder, stem)
                files += saved.values()
                view = {"name": name, "title": exhibit.title, "files": saved}
                topics.setdefault(topic, []).append(view | page.describe(exhibit))
        described.append({"title": section.title, "topics": topics})
    (folder / "index.html").write_text(page.render(described), "utf-8")
    return [*files, "index.html"]


def _new_stem(text: str, taken: set[str]) -> str:
    base = stem = re.sub(r"[^a-z0-9]+", "-", text.lower())[:140].strip("-")
    while stem in taken:
        stem = f"{base}-{len(taken)}" if stem == base else f"{stem}-0"
    taken.add(stem)
    return stem


def _save(exhibit: Exhibit, folder: Path, stem: str) -> dict[str, str]:
    if isinstance(exhibit, Table):
        files = {"CSV": f"tables/{stem}.csv", "LaTeX": f"tables/{stem}.tex"}
        save_csv(exhibit, folder / files["CSV"])
        save_latex(exhibit, folder / files["LaTeX"])
    else:
        files = {"PDF": f"figures/{stem}.pdf", "PNG": f"figures/{stem}.png"}
        save_figure(exhibit, [folder / file for file in files.values()])
    return files
