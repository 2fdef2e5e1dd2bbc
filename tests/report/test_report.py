import re

import numpy as np
import pandas as pd
import pytest
from made_up_results import curve, frame

from l12bench.cli import main
from l12bench.report.site import folder, page

HOSTILE = r"=1+1 <b>$x_1$ & 50% \input{a}</script>"


@pytest.fixture
def result(tmp_path):
    curve(HOSTILE, [1, 0.1, 0.001], s=9).to_parquet(tmp_path / "result.parquet")
    return tmp_path / "result.parquet"


@pytest.fixture
def no_drawing(monkeypatch):
    """For tests of the folder alone."""
    monkeypatch.setattr(folder, "save_figure", lambda _, paths: [path.touch() for path in paths])


def report(result, site):
    return main(["report", str(result), "--output", str(site)])


def contents(site):
    return {path: path.read_bytes() for path in site.rglob("*") if path.is_file()}


def test_a_report_has_every_format_and_names_stay_text(result, tmp_path):
    site = tmp_path / "site"
    assert report(result, site) == 0
    assert {data[:4] for data in contents(site / "figures").values()} == {
        b"%PDF",
        b"\x89PNG",
        rb"\beg",
    }
    table = pd.read_csv(site / "tables/leaderboard.csv")
    assert table["solver_name"].tolist() == ["'" + HOSTILE]
    assert table["time"][0] == pytest.approx(0.002) and (site / "figures/map.png").is_file()
    latex = (site / "tables/leaderboard.tex").read_text().replace(r"\allowbreak{}", "")
    assert r"\$x\_1\$ \& 50\% \textbackslash{}input\{a\}\textless{}" in latex
    assert r"$\sigma$ = 0.001" in latex and latex.isascii()
    html = (site / "index.html").read_text("utf-8")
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
def test_a_bad_file_leaves_the_earlier_report(spoil, message, result, tmp_path, capsys, no_drawing):
    curve("FISTA", [1], p_obj_record="final").to_parquet(result)
    report(result, tmp_path / "site")
    before = contents(tmp_path / "site")
    spoil(result)
    assert report(result, tmp_path / "site") == 1
    assert message in capsys.readouterr().err and before == contents(tmp_path / "site")


def test_a_failure_midway_leaves_the_earlier_report(result, tmp_path, monkeypatch, no_drawing):
    def fail(*_):
        raise OSError("No space left on device")

    report(result, tmp_path / "site")
    before = contents(tmp_path / "site")
    monkeypatch.setattr(page, "render", fail)
    assert report(result, tmp_path / "site") == 1 and before == contents(tmp_path / "site")


def test_a_new_report_replaces_only_its_own_files(result, tmp_path, no_drawing):
    site = tmp_path / "site"
    report(result, site)
    (site / "figures/mine.png").write_text("mine")
    assert list(site.glob("figures/gaussian*"))
    curve("FISTA", [1], p_obj_record="final").to_parquet(result)
    assert report(result, site) == 0
    assert (site / "figures/mine.png").is_file() and not list(site.glob("figures/gaussian*"))


def test_another_sites_page_is_not_overwritten(result, tmp_path, capsys):
    (tmp_path / "index.html").write_text("mine")
    assert report(result, tmp_path) == 1 and "not from a report" in capsys.readouterr().err
    assert (tmp_path / "index.html").read_text() == "mine"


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
    page = (tmp_path / "site/index.html").read_text("utf-8").partition("</main>")[0]
    assert "Best choice: " in page and not re.search(r"\b(nan|inf)\b", page)


def test_every_solver_has_a_switch_however_its_family_is_scattered(tmp_path, no_drawing):
    names = ["ITP-C", "FISTA", "OMP", "GIST", "GPNP"]
    frame(*(curve(name, [1, 0.1], s=9) for name in names)).to_parquet(tmp_path / "result.parquet")
    assert report(tmp_path / "result.parquet", tmp_path / "site") == 0
    text = (tmp_path / "site/index.html").read_text("utf-8")
    assert set(names) <= set(re.findall(r'type="checkbox" value="([^"]*)"', text))
