import ast
import io
import re
import shutil
import string
import unicodedata

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, command, compiled
from made_up_results import curve, frame, on_track

from l12bench.cli import main
from l12bench.report.exhibits import suite, tables
from l12bench.report.exhibits.base import Table
from l12bench.report.site import folder, latex, page
from l12bench.report.site.addresses import addresses
from l12bench.report.site.panels import Section
from l12bench.report.site.table_files import csv_text
from l12bench.scoring.experiments import experiments
from l12bench.scoring.ranking import first_standing

HOSTILE = r"=1+1 <b>$x_1$ & 50% \input{a}</script>"


@pytest.fixture
def result(tmp_path):
    curve(HOSTILE, [1, 0.1, 0.001], s=9).to_parquet(tmp_path / "result.parquet")
    return tmp_path / "result.parquet"


@pytest.fixture
def no_drawing(monkeypatch):
    """For tests of the folder alone."""
    monkeypatch.setattr(folder, "save_figure", lambda _, paths: [path.touch() for path in paths])


@pytest.fixture(scope="module")
def first_report(tmp_path_factory):
    place = tmp_path_factory.mktemp("first")
    curve(HOSTILE, [1, 0.1, 0.001], s=9).to_parquet(place / "result.parquet")
    assert report(place / "result.parquet", place / "site") == 0
    return place / "site"


@pytest.fixture
def site(first_report, tmp_path):
    """A folder that holds the report of `result`."""
    return shutil.copytree(first_report, tmp_path / "site")


def report(result, site):
    return main(["report", str(result), "--output", str(site)])


def contents(site):
    return {path: path.read_bytes() for path in site.rglob("*") if path.is_file()}


def pages_of(site):
    return " ".join(path.read_text("utf-8") for path in site.rglob("*.html"))


def test_a_report_has_every_format_and_names_stay_text(site):
    assert {data[:4] for data in contents(site / "figures").values()} == {
        b"%PDF",
        b"\x89PNG",
        rb"\beg",
    }
    table = pd.read_csv(site / "tables/leaderboard.csv")
    assert table["solver_name"].tolist() == ["'" + HOSTILE]
    assert table["time"][0] == pytest.approx(0.002) and (site / "figures/map.png").is_file()
    source = (site / "tables/leaderboard.tex").read_text().replace(r"\allowbreak{}", "")
    assert r"\$x\_1\$ \& 50\% \textbackslash{}input\{a\}\textless{}" in source
    assert r"$\sigma$ = 0.001" in source and source.isascii()
    html = pages_of(site)
    assert "&lt;b&gt;$x_1$" in html and "<b>$x_1$" not in html and "{a}</script>" not in html


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.unlink(), "does not exist"),
        (lambda path: path.write_bytes(b""), "is empty"),
        (lambda path: path.write_bytes(path.read_bytes()[:99]), "not a readable benchopt result"),
        (lambda path: pd.DataFrame({"a": [1]}).to_parquet(path), "not a result of this benchmark"),
        (lambda path: pd.read_parquet(path)[:0].to_parquet(path), "holds no runs"),
    ],
)
def test_a_bad_file_leaves_the_earlier_report(spoil, message, result, site, capsys):
    before = contents(site)
    spoil(result)
    assert report(result, site) == 1
    assert message in capsys.readouterr().err and before == contents(site)


def test_a_failure_midway_leaves_the_earlier_report(result, site, monkeypatch, no_drawing):
    def fail(*_):
        raise OSError("No space left on device")

    before = contents(site)
    monkeypatch.setattr(page, "render", fail)
    assert report(result, site) == 1 and before == contents(site)


def test_a_new_report_replaces_only_its_own_files(result, site, no_drawing):
    (site / "figures/mine.png").write_text("mine")
    (site / "pages/mine.html").write_text("mine")
    assert list(site.glob("figures/gaussian*")) and list(site.glob("pages/solver-1-1-b*"))
    curve("FISTA", [1], p_obj_record="final").to_parquet(result)
    assert report(result, site) == 0
    assert (site / "figures/mine.png").is_file() and not list(site.glob("figures/gaussian*"))
    assert [path.name for path in site.glob("pages/solver-*")] == ["solver-fista.html"]
    assert (site / "pages/mine.html").read_text() == "mine"


@pytest.mark.parametrize("name", ["index.html", "pages/solvers.html", "assets"])
def test_another_sites_file_is_not_overwritten(name, result, tmp_path, capsys, no_drawing):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    assert report(result, tmp_path) == 1 and before == contents(tmp_path)
    assert re.search("not from a report|that is a file", capsys.readouterr().err)


def test_odd_names_get_safe_and_distinct_files_in_any_order():
    names = ["a b", "A-B", "../../up", "圧縮", "感知", "", "x" * 300, "x" * 301, "CON"]
    pages = [Section(name, {}, kind=kind) for name in names for kind in ("solver", "problem")]
    files = addresses(pages)
    assert len(set(files.values())) == len(pages) + 1 and files == addresses(pages[::-1])
    assert all(folder._OWN_FILE.fullmatch(file) and len(file) < 200 for file in files.values())


def test_the_link_to_the_manual_is_given_or_found_above(result, tmp_path, capsys, no_drawing):
    (tmp_path / "objects.inv").write_bytes(b"# Sphinx inventory version 2\n# Project: l12bench\n")
    site = tmp_path / "leaderboard"
    arguments = ["report", str(result), "-o", str(site), "--manual"]
    assert report(result, site) == 0
    assert '"../../index.html">Manual' in (site / "pages/solvers.html").read_text("utf-8")
    assert main([*arguments, "https://example.org/m"]) == 0
    assert '"https://example.org/m">The manual' in (site / "index.html").read_text("utf-8")
    assert main([*arguments, "javascript:go()"]) == 1 and "--manual" in capsys.readouterr().err


def test_a_page_outside_a_site_stands_alone():
    table = Table("Ranks", *[pd.DataFrame({"Solver": ["FISTA"]})] * 2)
    panel = page.describe(table) | {"standing": "", "lead": "", "files": {}}
    html = page.render([{"title": "Mine", "note": "", "topics": {"": {"": [panel]}}}])
    assert "FISTA</td>" in html and 'src="assets' not in html and "function follow()" in html


def test_the_csv_files_of_a_track_hold_its_numbers():
    runs = [
        on_track("recovery", name, f"Toy[k={k}]", rel_err=error, oracle_error=0.8 / k)
        for k in (1, 4)
        for name, error in {"Auto": 0.4, "OMP": 0.6}.items()
    ]
    (track,) = experiments(frame(*runs))
    standing = first_standing(track.results)

    def numbers(table, *names):
        return pd.read_csv(io.StringIO(csv_text(table.data)))[list(names)].to_numpy()

    expected = {
        ("leader_score", "leader_rel_err", "next_score"): (
            suite.overview([track]),
            [[1, 0.4, 1.5]],
        ),
        ("score", "rel_err"): (tables.overall_board(standing), [[1, 0.4], [1.5, 0.6]]),
        ("best_rel_err", "score of OMP"): (tables.choices(standing), [[0.4, 0.75], [0.4, 3]]),
        ("rel_err", "rival_rel_err"): (suite.wins_and_losses(standing, "Auto"), [[0.4, 0.6]] * 2),
    }
    for names, (table, values) in expected.items():
        np.testing.assert_allclose(numbers(table, *names), values)


def printed_characters():
    """ASCII, and all others in the strings of the code that words a report."""
    parts = ("report", "scoring", "experiments", "running/catalog.py", "cli/compare.py")
    paths = [ROOT / "l12bench" / part for part in parts]
    files = [file for path in paths for file in (path.rglob("*.py") if path.is_dir() else [path])]
    nodes = (node for file in files for node in ast.walk(ast.parse(file.read_text("utf-8"))))
    texts = [n.value for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, str)]
    found = {c for c in "".join(texts) if c.isprintable() and not unicodedata.combining(c)}
    return sorted({*found, *string.punctuation} - {" "})


def test_every_character_that_is_printed_comes_out_in_latex(tmp_path):
    characters = printed_characters()
    assert set("§¶†‡★≈λ‖") < set(characters)
    assert [c for c in characters if "(U+" in latex.escape(c)] == []
    cells = pd.DataFrame({"Mark": characters, "Bold": characters})
    body = [latex.table_source(Table("All", cells, cells)), latex.escape("§¶†‡ --dev <a|b> ≈ 5%")]
    (tmp_path / "all.tex").write_text(latex.article(" ".join(characters), body), "utf-8")
    assert not re.search("Missing character|invalid in math", compiled(tmp_path, "all"))
    if shutil.which("pdftotext"):
        text = "".join(command("pdftotext", "all.pdf", "-", cwd=tmp_path).split())
        assert "§¶†‡--dev<a|b>≈5%" in text


@pytest.mark.parametrize(
    "columns",
    [
        {
            "objective_failure": "it diverged",
            "objective_rel_err": np.inf,
            "objective_psnr": -np.inf,
        },
        {"objective_name": "L1-L2[setting=1]", "p_obj_setting": 1},
        {"objective_rel_err": np.nan, "objective_holdout_error": 2.0, "objective_support_size": 3},
    ],
    ids=["all failed", "only tuned", "held out"],
)
def test_an_unusual_result_gets_a_report_even_as_csv(columns, tmp_path, no_drawing):
    runs = [curve("OMP", [1, 0.1], s=s, final_results="{'x': ...}", **columns) for s in (1, 2)]
    frame(*runs).to_csv(tmp_path / "result.csv")
    assert report(tmp_path / "result.csv", tmp_path / "site") == 0
    page = re.sub(r'href="data:[^"]*"', "", pages_of(tmp_path / "site"))
    assert "Best choice: " in page and not re.search(r"\b(nan|inf)\b", page)


def test_every_solver_has_a_switch_however_its_family_is_scattered(tmp_path, no_drawing):
    names = ["ITP-C", "FISTA", "OMP", "GIST", "GPNP"]
    frame(*(curve(name, [1, 0.1], s=9) for name in names)).to_parquet(tmp_path / "result.parquet")
    assert report(tmp_path / "result.parquet", tmp_path / "site") == 0
    text = (tmp_path / "site/pages/track-result.html").read_text("utf-8")
    assert set(names) <= set(re.findall(r'type="checkbox" value="([^"]*)"', text))


def test_a_grid_has_no_problem_pages_and_so_no_search(tmp_path, no_drawing):
    runs = [curve("OMP", [1, 0.1], m=m, s=s, sigma=0) for m in (8, 9, 10) for s in (1, 2, 3)]
    folder.write_report_of(frame(*runs), tmp_path, folder.Heading())
    assert (tmp_path / "pages/phase-diagram.html").is_file()
    assert not list(tmp_path.glob("pages/problem*")) and "<form" not in pages_of(tmp_path)
