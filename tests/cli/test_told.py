"""`l12bench solve` and `Files` take what a user knows from columns, variables and files."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import dataset, objective, planted

from l12bench import recover
from l12bench.cli import main

A, CLEAN, X = planted(60, 12, 3)
ERRORS = np.geomspace(1e-3, 0.3, 60)
B = CLEAN + ERRORS * np.random.default_rng(1).standard_normal(60)
LOW, LABELS = np.where(B < -0.3, -np.inf, np.floor(20 * B) / 20), np.arange(12) // 3
HIGH = np.floor(20 * B) / 20 + 0.05
NAMES = [f"c{j}" for j in range(12)]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savez("p.npz", A=A, b=B, x_true=X, w=ERRORS**-2, lo=LOW, hi=HIGH, g=LABELS)
    table = pd.DataFrame(A, columns=NAMES).assign(y=B)
    table.to_csv("plain.csv", index=False)
    table.assign(sigma=ERRORS).to_csv("errors.csv", index=False)
    table.assign(lo=LOW, hi=HIGH).to_csv("ends.csv", index=False)


def solved(capsys, *arguments):
    assert main(["solve", *arguments, "--json", "-o", "x.npy"]) == 0
    return np.load("x.npy"), json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("p.npz --weights w", {"weights": ERRORS**-2}),
        ("errors.csv --errors sigma --noise 1", {"weights": ERRORS**-2, "noise": 1}),
        ("p.npz --low lo --high hi", {"intervals": (LOW, HIGH)}),
        ("ends.csv --low lo --high hi", {"intervals": (LOW, HIGH)}),
        ("p.npz --groups g --weights w", {"groups": LABELS, "weights": ERRORS**-2}),
        ("p.npz --bounds=-2,inf --weights w", {"bounds": (-2, np.inf), "weights": ERRORS**-2}),
    ],
)
def test_solve_gives_what_recover_does(arguments, said, capsys):
    np.testing.assert_allclose(
        solved(capsys, *arguments.split())[0], recover(A, B, **said).x, atol=1e-7
    )


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(f"group {label}" for label in LABELS),
        "label\n" + "\n".join(map(str, LABELS)),
        ",".join(f"g{label}" for label in LABELS),
        ";".join(NAMES) + "\n" + ";".join(map(str, LABELS)),
        "column,group\n"
        + "\n".join(f"{n},{g}" for n, g in list(zip(NAMES, LABELS, strict=True))[::-1]),
    ],
)
def test_labels_may_have_a_text_file_of_their_own(text, capsys, tmp_path):
    (tmp_path / "labels.csv").write_text(text)
    x = solved(capsys, "errors.csv", "--errors", "sigma", "--groups", "labels.csv")[0]
    np.testing.assert_allclose(x, recover(A, B, weights=ERRORS**-2, groups=LABELS).x, atol=1e-9)


def test_the_account_says_what_was_found(capsys):
    wide, y, _ = planted(100, 160, 8)
    np.savez("clipped.npz", A=wide, b=np.minimum(y, 0.3))
    assert solved(capsys, "clipped.npz")[1]["clipped"] == np.flatnonzero(y > 0.3).tolist()
    assert not solved(capsys, "clipped.npz", "--no-clipping")[1]["clipped"]
    ends = {"lo": np.where(CLEAN > 0, 0, -np.inf), "hi": np.where(CLEAN > 0, np.inf, 0)}
    np.savez("signs.npz", A=A, b=np.sign(CLEAN), x_true=X, **ends)
    assert solved(capsys, "signs.npz", "--low", "lo", "--high", "hi")[1]["rel_err"] < 0.2
    main(["solve", "signs.npz", "--low", "lo", "--high", "hi", "--plot", "fit.png"])
    assert "signs alone give only the direction" in capsys.readouterr().out
    main(["solve", "errors.csv", "--errors", "sigma", "--plot", "fit.png"])
    assert "times each row's error bar" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("p.npz --weights w --errors hi", "not both"),
        ("p.npz --low lo", "need both"),
        ("p.npz --errors hi", "standard deviations over 0, but row"),
        ("p.npz --low hi --high lo", "high end of intervals holds an infinite value"),
        ("p.npz --weights g", "A has 60 rows"),
        ("p.npz --groups w", "x has 12 entries"),
        ("p.npz --groups nowhere", "no variable or file 'nowhere'"),
        ("plain.csv --groups ends.csv", "a label for each of the 12 columns"),
        ("p.npz --weights w --solver FISTA", "FISTA cannot use weights"),
    ],
)
def test_what_cannot_hold_is_named(arguments, words, capsys):
    assert main(["solve", *arguments.split()]) == 1
    assert words in capsys.readouterr().err


def test_files_tells_solvers_and_weighs_the_rows_that_it_holds_out():
    data = dataset(
        "files", path="errors.csv", errors="sigma", holdout=0.5, bounds=(-3, 3)
    ).get_data()
    (goal := objective()).set_data(**data)
    told = goal.metrics.data.told
    rows = np.abs(B[:, None] - data["b"]).argmin(axis=0)
    np.testing.assert_allclose(told.weights, ERRORS[rows] ** -2)
    assert told.names == ("weights", "bounds")
    held = np.setdiff1d(np.arange(60), rows)
    expected = np.average((B - CLEAN)[held] ** 2, weights=ERRORS[held] ** -2) ** 0.5
    assert goal.evaluate_result(X)["holdout_error"] == pytest.approx(expected)
    whole = dataset("files", path="p.npz", low="lo", high="hi", groups="g").get_data()
    assert set(whole["told"]) == {"intervals", "groups"}
