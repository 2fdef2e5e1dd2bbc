import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import planted, rel_err
from PIL import Image
from scipy.io import loadmat

from l12bench import ConvergenceWarning, ReliabilityWarning, recover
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


def strict_json(text):
    return json.loads(text, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


def solved(capsys, *arguments):
    assert main(["solve", *arguments, "--json"]) == 0
    return strict_json(capsys.readouterr().out)


def test_a_table_is_told_in_its_own_words(capsys):
    A, b, truth = planted(60, 20, 2, sigma=0.01)
    b = b + 7
    b[4] += 9
    names = [f"$gene_{{{j}$\x1b" for j in range(20)]
    pd.DataFrame(A, columns=names).assign(kind=["u", "v"] * 30, y=b).to_csv("t.csv", index=False)
    expected = recover(A, b)
    assert main(["solve", "t.csv", "--drop", "kind", "--plot", "p.svg"]) == 0
    out = capsys.readouterr().out
    lines = {line[:13].strip(): line[14:] for line in out.splitlines()}
    assert float(lines["intercept"]) == pytest.approx(7, abs=0.01)
    assert lines["outliers"].startswith("row 5 of b") and "\x1b" not in out
    assert float(lines["noise"].split()[0]) == pytest.approx(0.01, rel=0.3)
    for j in np.flatnonzero(truth):
        value, spread = map(float, lines[names[j][:-1]].split("±"))
        assert value == pytest.approx(expected.x[j], rel=1e-5)
        assert spread == pytest.approx(expected.uncertainty[j], rel=0.05)
        assert names[j][:-1] in Path("p.svg").read_text()

    found = solved(capsys, "t.csv", "--drop", "kind")
    assert [column["name"] for column in found["columns"]] == [names[j] for j in expected.support]
    assert found["outliers"] == [4] and found["estimated_error"] == expected.estimated_error
    plain = solved(capsys, "t.csv", "--drop", "kind", "--no-intercept", "--no-outliers")
    assert plain["intercept"] == 0 and plain["outliers"] == [] and plain["warnings"]


def test_doubts_are_warnings(capsys):
    A, b, _ = planted(20, 80, 30)
    np.savez("q.npz", A=A, b=b)
    with pytest.warns(ReliabilityWarning):
        doubts = recover(A, b).doubts
    assert main(["solve", "q.npz"]) == 0
    assert capsys.readouterr().err.splitlines() == [f"warning: {doubt}" for doubt in doubts]


def test_positive(capsys):
    assert all(column["value"] > 0 for column in solved(capsys, "p.npz", "--positive")["columns"])


@pytest.mark.parametrize("flags", [[], ["--joint"]])
def test_several_complex_signals_in_a_basis(flags, capsys):
    A, _, truth = planted(is_complex=True)
    x = np.c_[truth, 2j * np.abs(truth)]
    signals = np.fft.ifft(x, axis=0, norm="ortho")
    np.savez("q.npz", A=A, B=A @ signals, x_true=x)
    outputs = ["-o", "x.npy", "--signal", "s.mat"]
    found = solved(capsys, "q.npz", "--basis", "fourier", *outputs, *flags)
    np.testing.assert_allclose(np.load("x.npy"), x, atol=1e-8)
    np.testing.assert_allclose(loadmat("s.mat")["signal"], signals, atol=1e-8)
    column = found["columns"][0]
    assert column["value"][1]["imag"] == pytest.approx(x[column["index"], 1].imag)
    assert found["rel_err"] < 1e-8


def test_an_image_is_written_as_one(capsys):
    picture = np.zeros((8, 12))
    picture[2:6, 5:] = 0.8
    A = planted(96, 96)[0]
    np.savez("q.npz", A=A, b=(A @ picture.ravel()).reshape(8, 12), x_true=picture)
    flags = ["--shape", "8x12", "--solver", "TV", "--reg", "1e-5"]
    assert solved(capsys, "q.npz", *flags, "-o", "x.png", "--plot", "p.png")["rel_err"] < 0.02
    np.testing.assert_allclose(Image.open("x.png"), 255 * picture, atol=5)
    assert main(["solve", "q.npz", "--shape", "8x8"]) == 1
    assert "8 x 8 has 64 pixels" in capsys.readouterr().err


def test_a_colour_image_is_written_as_one(capsys):
    picture = np.full((8, 12, 3), 0.2)
    picture[2:6, 5:] = 0.9, 0.5, 0.1
    A = planted(200, 288)[0]
    np.savez("q.npz", A=A, b=A @ picture.ravel(), x_true=picture)
    flags = ["--shape", "8x12x3", "--solver", "TV", "--reg", "1e-5"]
    assert solved(capsys, "q.npz", *flags, "-o", "x.png", "--plot", "p.png")["rel_err"] < 0.02
    np.testing.assert_allclose(Image.open("x.png"), 255 * picture, atol=5)
    assert main(["solve", "q.npz", *flags, "-o", "x.csv"]) == 1
    assert "an image of 3 channels" in capsys.readouterr().err


@pytest.mark.filterwarnings("ignore::l12bench.ReliabilityWarning")
def test_the_selected_columns_come_first(capsys):
    A, b, _ = planted(80, 160, 8, sigma=0.25)
    np.savez("noisy.npz", A=A, b=b)
    expected, found = recover(A, b), solved(capsys, "noisy.npz")
    assert found["selected"] == expected.selected.tolist() != expected.support.tolist()
    np.testing.assert_allclose(found["probability"], expected.probability, atol=1e-9)
    assert all(c["probability"] == found["probability"][c["index"]] for c in found["columns"])
    assert main(["solve", "noisy.npz"]) == 0
    figures, table = capsys.readouterr().out.split("\n\n")
    assert figures.splitlines()[1].startswith(f"selected      {len(expected.selected)} of 160 ")
    rows = [line for line in table.splitlines()[1:-1] if "not selected" not in line]
    assert [int(line.split()[0]) - 1 for line in rows] == found["selected"]
    assert solved(capsys, "noisy.npz", "--solver", "OMP")["selected"] is None


def test_a_rival_on_several_right_hand_sides_is_not_taken_for_auto(problem, capsys):
    A, b, _ = problem
    np.savez("sides.npz", A=A, b=np.c_[b, 3 - b])
    assert main(["solve", "sides.npz", "--solver", "LassoCV"]) == 0
    text = capsys.readouterr().out
    assert "method        LassoCV" in text and "Auto" not in text and "nan" not in text
    assert "intercept" in text
