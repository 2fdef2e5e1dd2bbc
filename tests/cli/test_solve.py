import numpy as np
import pytest
from helpers import planted, rel_err
from scipy.io import loadmat

from l12bench import ConvergenceWarning, recover
from l12bench.cli import main

READERS = {
    ".npy": np.load,
    ".mat": lambda path: loadmat(path)["x"].ravel(),
    ".csv": lambda path: np.loadtxt(path, complex),
}


@pytest.fixture(autouse=True)
def problem(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    A, b, truth = planted()
    np.savez("p.npz", A=A, b=b, x_true=truth)
    return A, b, truth


@pytest.mark.parametrize("suffix", READERS)
@pytest.mark.parametrize("is_complex", [False, True])
def test_the_file_holds_what_recover_returns(suffix, is_complex, capsys):
    A, b, truth = planted(is_complex=is_complex)
    np.savez("q.npz", A=A, b=b)
    assert main(["solve", "q.npz", "--output", f"x{suffix}", "--reg", "0.002"]) == 0
    x = READERS[suffix](f"x{suffix}")
    np.testing.assert_array_equal(x, recover(A, b, reg=0.002).x)
    assert rel_err(x, truth) < 1e-2
    out, err = capsys.readouterr()
    assert "support size  4" in out and "residual" in out and "time" in out and not err


def test_stopping_early_is_a_warning(problem, capsys):
    assert main(["solve", "p.npz", "--solver", "fista", "--max-iter", "3"]) == 0
    assert "stopped before converging" in capsys.readouterr().err
    with pytest.warns(ConvergenceWarning):
        assert recover(*problem[:2], solver="FISTA", max_iter=3).n_iter == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.mat"], "absent.mat does not exist"),
        (["p.npz", "-o", "x.xlsx"], "must end in .npy, .mat, .csv"),
        (["p.npz", "-o", "nowhere/x.npy"], "folder"),
        (["p.npz", "--reg", "0"], "reg must be a number > 0"),
        (["p.npz", "--reg", "nan"], "reg must be a number > 0"),
        (["p.npz", "--solver", "ITP-C[gamma=2]"], "gamma must be"),
        (["p.npz", "--A", "Psi"], "no numeric variable 'Psi'"),
    ],
)
def test_bad_input_is_one_line(arguments, message, capsys):
    assert main(["solve", *arguments]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_the_input_is_not_overwritten(problem, capsys):
    np.save("table.npy", np.c_[problem[:2]])
    assert main(["solve", "table.npy", "--b", "last", "-o", "./table.npy"]) == 1
    assert "overwrite the input" in capsys.readouterr().err


def test_a_failed_write_leaves_the_earlier_file(tmp_path, monkeypatch):
    def fail(stream, x):
        stream.write(b"half")
        raise OSError("No space left on device")

    (tmp_path / "x.npy").write_text("earlier")
    monkeypatch.setattr(np, "save", fail)
    assert main(["solve", "p.npz", "-o", "x.npy"]) == 1
    assert (tmp_path / "x.npy").read_text() == "earlier"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["p.npz", "x.npy"]
