"""No output of `l12bench solve` destroys anything."""

import os
import stat
from argparse import Namespace
from pathlib import Path

import numpy as np
import pytest
from helpers import planted

from l12bench.cli import main
from l12bench.cli.outputs import write_signal
from l12bench.cli.solve import solve

A, B, TRUTH = planted()
SOLVE = ["solve", "A.npy", "--b-path=~/b.npy", "--solver", "OMP"]
OUTPUTS = [("--output", "x.npy"), ("--signal", "s.csv"), ("--plot", "p.svg")]


@pytest.fixture(autouse=True)
def at_home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    np.save("A.npy", A)
    np.save("b.npy", B)


@pytest.fixture
def refusal(monkeypatch, capsys):
    """The message for arguments that must be refused before any solving."""

    def run(*arguments):
        monkeypatch.setattr("l12bench.cli.solve.recover", lambda *_, **__: pytest.fail("solved"))
        assert main([*SOLVE, *arguments]) == 1
        return capsys.readouterr().err

    return run


@pytest.mark.parametrize(("flag", "name"), OUTPUTS)
@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_an_input_under_another_name(flag, name, link, refusal):
    link("b.npy", name)
    assert f"{flag} would overwrite the input" in refusal(flag, name)


def test_every_input_and_every_other_output_is_protected(refusal):
    np.save("other.npy", TRUTH)
    assert "overwrite the input" in refusal("-o", "b.npy")
    assert "overwrite the input" in refusal("--x-path=~/other.npy", "-o", "other.npy")
    assert "overwrite the input" in refusal("--basis=~/other.npy", "--signal", "other.npy")
    assert "overwrite the file of --output" in refusal("-o", "x.npy", "--signal=~/x.npy")


@pytest.mark.parametrize(("flag", "name"), OUTPUTS)
def test_what_is_no_writable_file_is_refused(flag, name, refusal):
    Path(name).write_text("earlier")
    Path(name).chmod(0o444)
    assert "read-only" in refusal(flag, name) and Path(name).read_text() == "earlier"
    os.mkfifo(f"pipe-{name}")
    os.symlink("nowhere/file", f"link-{name}")
    os.symlink(f"loop-{name}", f"loop-{name}")
    for kind in ("pipe", "link", "loop"):
        assert "must be a file in a folder" in refusal(flag, f"{kind}-{name}")


def test_a_replaced_file_keeps_its_mode_and_a_link_its_target():
    for _, name in OUTPUTS:
        Path(f"real-{name}").touch(0o600)
        os.symlink(f"real-{name}", name)
    assert main([*SOLVE, *(f"{flag}=~/{name}" for flag, name in OUTPUTS)]) == 0
    for _, name in OUTPUTS:
        status = os.stat(f"real-{name}")
        assert os.path.islink(name) and status.st_size and stat.S_IMODE(status.st_mode) == 0o600


def test_the_first_releases_functions():
    names = dict.fromkeys(("x_path", "A", "b", "x_true", "reg", "lmbd", "max_iter", "tol"))
    solve(
        Namespace(
            file=Path("A.npy"), b_path=Path("b.npy"), output=Path("x.npy"), solver="OMP", **names
        )
    )
    np.testing.assert_allclose(np.load("x.npy"), TRUTH, atol=1e-9)
    several = np.c_[TRUTH, 1j * TRUTH]
    write_signal(Path("x.csv"), several)
    np.testing.assert_array_equal(np.loadtxt("x.csv", complex, delimiter=","), several)
