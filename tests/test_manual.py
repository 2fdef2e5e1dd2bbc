"""The examples give the right answers, and the manual agrees with the code and its results.

`make docs` checks the links.
"""

import html
import os
import re
import runpy

import matplotlib.pyplot as plt
import pytest
from helpers import ROOT
from PIL import Image

import l12bench
from l12bench.running.catalog import SOLVERS
from studies import stored_figures

PRINTED = {
    "own_solver": r"support: \[ 5 60\]",
    "table": r"^sensor_3 .*\nsensor_40 .*\nsensor_77 .*\nintercept 20.0, outliers \[17\]",
    "deconvolution": r"spikes at \[ 30  37  90 150\]",
    "image": r"PSNR (2[6-9]|3\d) dB",
    "parallel_mri": r"error [0-4]\.\d%",
    "tomography": r"PSNR [34]\d dB",
    "operator_and_basis": r"tones \[ 100 1500 4000\] exact: True",
    "weights": r"RelErr 0.00[0-2]\d\nthe noise is (0.9|1.0)\d times",
    "intervals": r"entries \[ 20  70 110 160\] .*\nx was given unit length: True",
    "groups": r"^(factor3_[a-d] .*\n){4}intercept (4.9|5.0)",
    "real": r"largest error of \de-1\d",
    "bounds": r"; 0 are misjudged",
    "noise": r"noise=0: RelErr 0.02\d+, residual \S+e-(0[7-9]|1\d)",
}


def run_example(path, monkeypatch, capsys):
    """What an example prints, and how many figures it shows."""
    shown = []
    plt.switch_backend("agg")
    plt.close("all")
    monkeypatch.setattr(plt, "show", lambda: shown.extend(plt.get_fignums()))
    runpy.run_path(str(path), run_name="__main__")
    plt.close("all")
    return capsys.readouterr().out, len(shown)


def read_example(path, site):
    """The same from its page in the gallery."""
    page = (ROOT / site / "gallery" / f"{path.stem}.html").read_text("utf-8")
    printed = re.search(r"sphx-glr-script-out.*?<pre>(.*?)</pre>", page, re.DOTALL)[1]
    return html.unescape(re.sub("<.*?>", "", printed)), page.count("sphx-glr-single-img")


@pytest.mark.filterwarnings("error::l12bench.ReliabilityWarning")
@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.stem)
def test_an_example_prints_the_right_answer_and_draws_it(path, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    site = os.environ.get("L12BENCH_BUILT_MANUAL")  # CI's build has just run the examples
    printed, figures = read_example(path, site) if site else run_example(path, monkeypatch, capsys)
    assert re.search(PRINTED[path.stem], printed) and figures == 1


def test_the_api_page_has_every_public_name_and_every_solver():
    page = (ROOT / "docs/api.md").read_text("utf-8")
    entries = {
        f"`{name}`": (f"l12bench.{name}", getattr(l12bench, name)) for name in l12bench.__all__
    }
    for name, listed in SOLVERS.items():
        solver = listed.load()
        entries[name] = f"{solver.__module__}.{solver.__name__}", solver
    for title, (name, thing) in entries.items():
        entry = f"### {title}\n[`{name}`](../{thing.__module__.replace('.', '/')}.py)\n"
        assert entry in page, f"add to docs/api.md:\n{entry}"


def test_the_map_of_the_code_names_what_is_there():
    table = (ROOT / "docs/contributing.md").read_text("utf-8").partition("## Map of the code")[2]
    cells = " ".join(re.findall(r"^\| (`.*?) \|", table, re.MULTILINE))
    named = {ROOT / path for path in re.findall(r"`(.+?)`", cells)}
    assert [path for path in named if not path.exists()] == []
    packages = {path.parent for path in ROOT.glob("l12bench/**/__init__.py")}
    assert packages <= named


def test_the_figures_are_those_of_the_stored_results():
    advice = "is stale: run python -m studies.stored_figures"
    for page in stored_figures.PAGES:
        text = page.read_text("utf-8")
        assert stored_figures.renewed(text) == text, f"{page.name} {advice}"
        assert len(stored_figures.MARKED.findall(text)) * 2 == text.count("<!--"), page.name
        # Markdown takes a line that starts with a comment for HTML, and shows its links raw.
        assert not re.search(r"^[- ]*<!--.*?-->.", text, re.MULTILINE), page.name
    for name in stored_figures.PICTURES:
        with Image.open(ROOT / "docs/figures" / name) as picture:
            assert picture.info.get("Scores") == stored_figures.scores_of(name), f"{name} {advice}"

    written = stored_figures.renewed("Over <!--problems:measured-->0<!--/--> data sets.")
    assert written == "Over <!--problems:measured-->7<!--/--> data sets."
