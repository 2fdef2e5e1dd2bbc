"""The examples run, the API reference is current, and the manual's links lead somewhere."""

import re
import runpy

import pytest
from helpers import ROOT

import l12bench
from studies.api_reference import page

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
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.filterwarnings("error::l12bench.ReliabilityWarning")
@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.stem)
def test_an_example_prints_the_right_answer(path, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(path), run_name="__main__")
    assert re.search(PRINTED[path.stem], capsys.readouterr().out)


def test_the_api_reference_is_current_and_whole():
    written = (ROOT / "docs/api.md").read_text("utf-8")
    assert written == page() + "\n", "run: python -m studies.api_reference > docs/api.md"
    assert all(f"### `{name}`" in written for name in l12bench.__all__)


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_to_a_file_and_a_heading(path):
    for target, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", path.read_text("utf-8")
    ):
        file = path.parent / target if target else path
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_map_of_the_code_names_what_is_there():
    table = (ROOT / "docs/contributing.md").read_text("utf-8").partition("## Map of the code")[2]
    cells = " ".join(re.findall(r"^\| (`.*?) \|", table, re.MULTILINE))
    named = {ROOT / path for path in re.findall(r"`(.+?)`", cells)}
    assert [path for path in named if not path.exists()] == []
    packages = {path.parent for path in ROOT.glob("l12bench/**/__init__.py")}
    assert packages <= named
