"""Each tutorial is followed as a reader would follow it, from the page's own code blocks.

A block of code is saved under the name that the text gives it, and a shell block is run. Each line
of a text block must be in what the last shell block printed, where … stands for any text.
"""

import re

import pandas as pd
import pytest
from helpers import ROOT, command, require_latex

BLOCK = re.compile(r"(?:[Ss]ave this as `(\S+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)
DECIMAL = r"(-?\d+\.\d+)"


def is_shown(line, printed):
    """Up to spacing, and to 5% in a number with decimals."""
    parts = re.split(DECIMAL, " ".join(line.split()))
    pattern = DECIMAL.join(re.escape(text).replace("…", ".*?") for text in parts[::2])
    pattern = pattern.removeprefix(r".*?\ ").removesuffix(r"\ .*?")
    stated = pytest.approx([float(number) for number in parts[1::2]], rel=0.05)
    found = re.finditer(rf"(?<!\S){pattern}(?!\w)", " ".join(printed.split()))
    return any([float(number) for number in match.groups()] == stated for match in found)


@pytest.fixture
def follow(tmp_path, monkeypatch):
    monkeypatch.setenv("L12BENCH_CACHE", str(tmp_path / "cache"))

    def follow(name):
        page = (ROOT / "docs/tutorials" / f"{name}.md").read_text("utf-8")
        blocks, printed = BLOCK.findall(page), ""
        assert {"python", "sh", "text"} <= {language for _, language, _ in blocks}
        for file, language, code in blocks:
            if file:
                (tmp_path / file).write_text(code, "utf-8")
            elif language == "sh":
                if "pdflatex" in code:
                    require_latex()
                printed = command("bash", "-ec", code, cwd=tmp_path)
            else:
                missing = [line for line in code.splitlines() if not is_shown(line, printed)]
                assert missing == [], printed
        return page

    return follow


def test_a_stated_line_must_match_in_its_words_and_numbers():
    printed = "mine ranks 20 of 35\n  (0.308) untuned."
    assert is_shown("mine ranks 20 … (0.31) …", printed)
    for line in ("mine ranks 2", "mine ranks 20 of 35 (0.4)", "yours ranks …"):
        assert not is_shown(line, printed)


def test_compare_a_solver(follow, tmp_path):
    page = follow("compare-a-solver")
    files = re.findall(r"`(paper/\S+)`", page)
    assert len(files) == 8 and [file for file in files if not (tmp_path / file).is_file()] == []
    assert len(re.findall(r"^l12bench ", page, re.MULTILINE)) == 7
    log = (tmp_path / "paper/experiments.log").read_text("latin-1")
    assert [file for file in files[1:] if file.removeprefix("paper/") not in log] == []
    assert not re.search("Overfull|undefined|too large", log)


def test_recover_your_data(follow, tmp_path):
    follow("recover-your-data")
    x = pd.read_csv(tmp_path / "x.csv", header=None)[0]
    assert len(x) == 120 and x[[3, 40, 77]].tolist() == pytest.approx([1, -2, 1.5], rel=0.01)
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")


def test_reproduce_the_paper(follow, tmp_path):
    follow("reproduce-the-paper")
    assert "Reproduced: 5." in (tmp_path / "report/index.html").read_text("utf-8")
    for family in ("gaussian", "pdct"):
        table = pd.read_csv(tmp_path / f"report/tables/table-1-{family}.csv")
        medians = table.set_index("solver_name")["iterations_to_target"]
        assert 10 <= medians["ITP-C[gamma=0.7,step=0.5]"] <= 25
        assert 250 <= medians["FISTA[step=0.5]"] <= 400
