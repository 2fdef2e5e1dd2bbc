"""`l12bench compare` and `l12bench suite`, on a small track with stored results of its own."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
from helpers import command, copy_benchmark, objective_value, planted
from interpreters import needs
from scipy.io import loadmat, savemat
from small_tracks import EASY, HARD, pursuit_file, write_track

from l12bench import InputError
from l12bench.cli import compare, main, suite
from l12bench.scoring.experiments import experiments
from l12bench.scoring.files import read_result_files
from l12bench.scoring.ranking import first_standing
from l12bench.scoring.results import Results
from l12bench.scoring.tracks import SUITE_VERSION
from l12bench.suite import baselines, comparison, samples
from l12bench.suite.exchange import Export
from l12bench.suite.job import Job, Outcome
from l12bench.suite.supervisor import run_job

RIVALS = ["FISTA", "HTP", "VAMP"]


@pytest.fixture(scope="module")
def small_store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("store")
    config = write_track(folder, [EASY, HARD], RIVALS, draws=3)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("L12BENCH_CACHE", str(folder / "cache"))
        return config, run_job(Job(config), "test").rows


@pytest.fixture
def rows(small_store, tmp_path, monkeypatch):
    """The rivals' rows, which a test may alter before it stores them."""
    config, rows = small_store
    monkeypatch.setattr(baselines, "FOLDER", tmp_path / "stored")
    for module in (compare, suite):
        monkeypatch.setattr(module, "run_file", lambda *_: config)
    monkeypatch.chdir(tmp_path)
    return rows.copy()


def test_from_a_function_to_its_ranks_and_its_report(rows, tmp_path, capsys):
    baselines.store(rows.assign(time=30 * rows["time"]))  # as from a much slower machine
    pursuit_file(tmp_path)
    arguments = ["mine.py[k=[2,9]]", "-t", "recovery", "-o", "site", "--title", "<Mine> & yours"]
    assert main(["compare", *arguments, "--manual", "../manual/index.html"]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert re.search(r"mine ranks [1-5] of 5 .* as given", printed) and "mine[k=9] ranks" in printed
    assert re.search(r"loses Gaussian, SNR 20 dB, 24×48, s = 9: .* against", printed)

    site = tmp_path / "site"
    board = pd.read_csv(site / "tables/recovery-leaderboard.csv").set_index("solver_name")
    assert board["time_is_estimate"].to_dict() == {n: n in RIVALS for n in board.index}
    factor = float(re.search(r"the time limit on \w+ are multiplied by (\S+)\.", printed)[1])
    results = read_result_files([site])
    assert results["p_obj_time_limit"].to_numpy() == pytest.approx(5 * factor)
    scaled = results.loc[results["solver_name"].isin(RIVALS), "time"].sum()
    assert scaled == pytest.approx(30 * factor * rows["time"].sum(), rel=1e-4)
    page = (site / "index.html").read_text("utf-8")
    assert "<h1>&lt;Mine&gt; &amp; yours</h1>" in page and "★ mine[k=9]" in page
    assert 'href="../manual/index.html"' in page and "such as: Gaussian" in page
    entries = (site / "references.bib").read_text("utf-8")
    assert all(word in entries for word in ("beck2009fast", "% For Gaussian"))
    assert "tipping" not in entries and f"suite {SUITE_VERSION}" not in entries
    assert "Not the suite" in printed and "use --dev" in printed
    assert set(read_result_files([site])["solver_name"]) == {"mine", "mine[k=9]", *RIVALS}


def test_development_draws_are_apart_and_say_so_everywhere(rows, tmp_path, capsys):
    baselines.store(rows)
    pursuit_file(tmp_path)
    arguments = ["mine.py[k=[1,3,20]]", "--dev", "--no-checks", "--against", "HTP"]
    assert main(["compare", *arguments, "-t", "recovery", "-o", "site"]) == 0
    results = read_result_files([site := tmp_path / "site"])
    assert not set(results["fingerprint"]) & set(rows["fingerprint"])
    board = first_standing(Results(results)).overall["solver_name"]
    assert set(board) == {"mine[k=1]", "mine[k=3]", "mine[k=20]", "HTP"}
    best = board[board != "HTP"].iloc[0].removeprefix("mine")
    assert f"Rank it once: l12bench compare 'mine.py{best}'" in capsys.readouterr().out
    texts = [path for path in site.rglob("*") if path.suffix in (".csv", ".tex", ".bib", ".html")]
    said = {path.name: path.read_text("utf-8").lower().replace("_", " ") for path in texts}
    assert (
        len(said) > 9 and [k for k, text in said.items() if "development draws" not in text] == []
    )
    assert f"Suite {SUITE_VERSION}" not in (site / "report.tex").read_text("utf-8")
    with pytest.raises(InputError, match="mix development draws"):
        experiments(pd.concat([rows, results]))


def test_against_takes_stored_rivals_and_runs_the_others(rows):
    baselines.store(rows)
    found = compare.compare_on(
        "recovery", Job(compare.run_file(), ("ITAC",)), against=["HTP", "OMP"]
    )
    is_stored = found.rows.groupby("solver_name")["time_is_estimate"].count() > 0
    assert is_stored.to_dict() == {"HTP": True, "ITAC": False, "OMP": False}


@needs(".m")
def test_a_round_trip_in_plain_octave(rows, tmp_path, capsys):
    baselines.store(rows)
    assert main(["export", "-t", "recovery", "-o", "mine"]) == 0
    folder = tmp_path / "mine"
    problem = loadmat(folder / "recovery_001.mat")
    assert {name for name in problem if name[0] != "_"} == {"A", "b", "lambda"}
    script = (
        "addpath('mine'); solve_all(@(A, b, l) pinv(A) * b); x = 1; save mine/recovery_002_x.mat x"
    )
    command("octave-cli", "--eval", script, cwd=tmp_path)
    (folder / "recovery_003_x.mat").unlink()
    savemat(folder / "recovery_004_x.mat", {"x": np.ones(7)})
    savemat(folder / "recovery_005_x.mat", {"x": np.ones(48), "seconds": 1e9})
    found = compare.compare_on("recovery", Job(compare.run_file()), answers=Export.read(folder))
    own = found.new.rows
    reasons = ["", "save -v7", "no answer", "shape (1, 7)", "", ""]
    failures = own["objective_failure"].fillna("")
    assert [(part in said, bool(said)) for part, said in zip(reasons, failures, strict=True)] == [
        (True, bool(part)) for part in reasons
    ]
    assert own.loc[4, ["objective_timed_out", "objective_rel_err"]].tolist() == [1, 1]
    x = np.linalg.pinv(problem["A"]) @ problem["b"].ravel()
    value = objective_value(problem["A"], problem["b"].ravel(), x, problem["lambda"].item())
    assert own["objective_value"][0] == pytest.approx(value)
    assert main(["compare", "mine", "--against", "HTP"]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "self-reported time; timed out 1 of 6; failed 3 of 6" in printed


def test_a_draw_that_differs_is_run_again_for_the_rivals(rows, tmp_path, capsys):
    changed = (rows["idx_rep"] == 1) & rows["dataset_name"].str.contains("s=9")
    spoilt = rows.copy()
    spoilt.loc[changed, ["fingerprint", "objective_rel_err"]] = 0.123
    baselines.store(spoilt)
    job = Job(compare.run_file(), ("ITAC", "HTP"))
    found, _, notes = compare.compare_on("recovery", job)
    assert "ran again on 1 draw " in notes[-1]
    keys = ["solver_name", "dataset_name", "idx_rep"]
    assert not found.duplicated(keys).any()
    errors, expected = (f.set_index(keys)["objective_rel_err"] for f in (found, rows))
    assert errors[expected.index].to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-5)
    assert (found["time_is_estimate"] == 1).sum() == 2 * 5


def test_draws_of_a_ranking_that_is_not_entered_are_not_run_again(rows, small_store):
    first = rows["idx_rep"] == 0
    marks = rows.set_index(["dataset_name", "idx_rep"])["fingerprint"].to_dict()
    new, notes = Outcome(rows[first], marks, {}, {}), []
    [kept] = comparison._stored_rivals(
        "recovery", rows[first], Job(small_store[0]), new, notes, None
    )
    assert len(kept) == first.sum() and notes == []


def test_a_faulty_solver_is_explained_and_nothing_runs(rows, tmp_path, capsys):
    (tmp_path / "short.py").write_text("def short(A, b, lmbd):\n    return b\n")
    assert main(["compare", "short.py", "-o", "site"]) == 1
    assert "shape" in capsys.readouterr().err and not (tmp_path / "site").exists()
    assert main(["compare", "absent.py"]) == 1
    assert "absent.py is neither a file nor a name" in capsys.readouterr().err


def test_the_check_finds_stale_results(rows, capsys):
    is_stale = rows["solver_name"] == "HTP"
    baselines.store(rows.assign(objective_rel_err=rows["objective_rel_err"] * (1 - 0.1 * is_stale)))
    assert main(["suite", "--check", "-t", "recovery", "-s", "HTP", "-s", "FISTA", "-s", "EP"]) == 1
    message = capsys.readouterr().err
    assert "HTP is stale" in message and "EP has no stored" in message and "FISTA" not in message


def test_the_check_finds_results_that_the_solver_cannot_give(rows, capsys):
    baselines.store(rows[rows["solver_name"] == "HTP"].assign(solver_name="TV"))
    assert main(["suite", "--check", "-t", "recovery"]) == 1
    assert re.search("TV is stale: on .* it now skips", capsys.readouterr().err)


def test_a_file_in_solvers_joins_the_suite_and_can_be_stored(rows, tmp_path, monkeypatch):
    baselines.store(rows)
    folder = copy_benchmark(tmp_path / "clone", ["fista", "htp", "vamp"])
    monkeypatch.chdir(folder)
    assert main(["add", str(shutil.move(pursuit_file(tmp_path), folder))]) == 0
    assert main(["suite", "-t", "recovery"]) == 0
    assert set(read_result_files([folder / f"outputs/suite-{SUITE_VERSION}"])["solver_name"]) == {
        "mine",
        *RIVALS,
    }
    assert main(["suite", "-t", "recovery", "-s", "mine", "--store"]) == 0
    assert baselines.stored(["recovery"])["solver_name"].value_counts().tolist() == [6] * 4


@pytest.mark.parametrize(
    ("is_first", "slowness", "factor"), [(False, 4.0, 4.0), (False, 0.5, 1.0), (True, 4.0, 1.0)]
)
def test_a_track_is_renewed_with_more_time_on_a_slower_machine_and_never_with_less(
    rows, tmp_path, monkeypatch, is_first, slowness, factor
):
    if not is_first:
        baselines.store(rows)
    monkeypatch.setattr(samples, "slowness", lambda *_: slowness)
    assert main(["suite", "-t", "recovery", "--store", "-o", "new"]) == 0
    ran, kept = pd.read_parquet(tmp_path / "new/recovery.parquet"), baselines.stored(["recovery"])
    limit = rows["p_obj_time_limit"].iloc[0]
    assert set(ran["p_obj_time_limit"]) == {factor * limit}
    assert set(kept["p_obj_time_limit"]) == {limit}
    assert factor * kept["time"].sum() == pytest.approx(ran["time"].sum(), rel=1e-5)


def test_a_few_solvers_are_not_stored_on_a_track_that_has_no_results(rows, capsys):
    assert main(["suite", "-t", "recovery", "-s", "HTP", "--store", "-o", "new"]) != 0
    assert "no stored results for recovery" in capsys.readouterr().err
    assert not list(baselines.FOLDER.glob("*.parquet"))


def test_a_track_of_long_runs_is_timed_on_more_than_one(small_store, monkeypatch):
    def again(job, runs, label):
        sampled.append(len(runs))
        first_is_odd = np.where(np.arange(len(runs)) == 0, 0.5, 2.0)
        return runs.assign(new_time=first_is_odd * runs["time"], new_fingerprint=runs.fingerprint)

    (config, rows), sampled = small_store, []
    monkeypatch.setattr(samples, "_again", again)
    assert samples.slowness(Job(config), rows.assign(time=100.0), "test") == 2
    assert sampled == [9]


def test_storing_changes_no_ranking(rows, tmp_path):
    A, b, _ = planted(sigma=0.3)
    np.savez(tmp_path / "table.npz", A=A, b=b)
    held_out = f"Files[path='{tmp_path / 'table.npz'}',holdout=0.25]"
    config = write_track(tmp_path, [held_out, EASY], RIVALS, "measured")
    for whole in (rows, run_job(Job(config), "test").rows):
        baselines.store(whole)
        kept = baselines.stored(set(whole["p_obj_track"]))
        before, after = (first_standing(Results(f)).overall for f in (whole, kept))
        compared = ["solver_name", "rank", "score", "solved", "failed", "time"]
        pd.testing.assert_frame_equal(before[compared], after[compared], rtol=1e-5)
