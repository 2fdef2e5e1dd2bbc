"""The smaller commands, an `init` folder's own solvers, and what starting imports."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, planted

import l12bench
from l12bench.cli import main
from l12bench.report.summary import summary_text
from l12bench.running.catalog import SOLVERS
from l12bench.scoring.tracks import TRACKS
from l12bench.suite import baselines

OWN_SOLVER = '''
import numpy as np
from benchmark_utils.own_helper import LEVEL
from benchmark_utils.solver_base import Iterate, IterativeSolver


class Solver(IterativeSolver):
    """Guesses a constant."""

    name = "{name}"
    parameters = {{"factor": [2, 3]}}

    def iterate(self, problem):
        print("thinking")
        yield Iterate(np.full(problem.A.shape[1], self.factor * LEVEL), final=True)
'''
IMPORTS = """
import sys
from l12bench.cli import main
for arguments in (["solvers"], ["solve", "p.npz"], ["solve", "t.csv", "--b", "last", "--json"]):
    assert main(arguments) == 0
print(*sys.modules)
"""
HEAVY = "benchopt celer h5py matplotlib openpyxl pandas pyarrow scipy.io scipy.stats skglm sklearn"


@pytest.fixture(autouse=True)
def problem(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    A, b, _ = planted()
    np.savez("p.npz", A=A, b=b)
    np.savetxt("t.csv", np.c_[A, b], delimiter=",")


def test_version(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out == f"l12bench {l12bench.__version__}\n"


def test_summary(capsys):
    result = ROOT / "tests/release/stored/result.parquet"
    assert main(["summary", str(result), "--all"]) == 0
    assert capsys.readouterr().out == summary_text([result]) + "\n"


@pytest.mark.parametrize("tracks", [["recovery"], ["minimise", "images"], list(TRACKS)])
def test_the_summary_fits_one_screen_with_the_answer_first(tracks, tmp_path, capsys):
    baselines.stored(tracks).filter(regex="^(?!p_solver_)").to_parquet(tmp_path / "stored.parquet")
    assert main(["summary", str(tmp_path / "stored.parquet")]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) <= 40 and max(map(len, lines)) <= 100 and "--all" in lines[-1]
    assert any("Auto" in line or "ITP-Adaptive" in line for line in lines[:5])
    assert len(tracks) > 1 or any(" ITP-C " in line for line in lines)


def test_an_init_folder_has_its_own_solvers_and_helpers(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("HOME", str(tmp_path))
    assert main(["init", "~/mine"]) == 0
    monkeypatch.chdir("mine")
    Path("benchmark_utils/own_helper.py").write_text("LEVEL = 21.0\n")
    Path("solvers/guess.py").write_text(OWN_SOLVER.format(name="Guess"))
    Path("solvers/auto.py").write_text(OWN_SOLVER.format(name="Auto"))
    assert main(["solvers"]) == 0
    listed = " ".join(capsys.readouterr().out.split())
    assert all(f" {name} " in listed for name in SOLVERS) and "[gamma=0.97, lmbd0=1.0" in listed
    assert "Guess Guesses a constant. [factor=2]" in listed
    for flags, value in (([], 42), (["--solver", "guess[factor=3]"], 63)):
        assert main(["solve", "../p.npz", "--json", *flags]) == 0
        out, err = capsys.readouterr()
        assert json.loads(out)["columns"][0]["value"] == value and "thinking" in err


def test_small_files_import_no_heavy_library(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    done = subprocess.run([sys.executable, "-c", IMPORTS], capture_output=True, check=True)
    assert not set(done.stdout.decode().splitlines()[-1].split()) & set(HEAVY.split())
