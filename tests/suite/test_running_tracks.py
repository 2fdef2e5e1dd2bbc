"""The supervised runs: the same results as benchopt's, time limits, crashes, and resuming."""

import io
import subprocess
from contextlib import nullcontext

import numpy as np
import pytest
from helpers import benchopt_run, dataset
from small_tracks import EASY, HARD, MARKED, pursuit_file, write_track

from l12bench.common.checks import InputError
from l12bench.running.functions.pointer import plugin_file
from l12bench.scoring.results import Results
from l12bench.suite import supervisor, timeouts
from l12bench.suite.draws import fingerprint, is_same
from l12bench.suite.job import Job
from l12bench.suite.journal import Journal
from l12bench.suite.supervisor import run_job

# Its x is all k after step k. Step 3 never ends: in Python, or where no alarm can reach it.
STEPS = """
import signal, time
import numpy as np
from benchopt import BaseSolver

def take(step, deaf):
    if step >= 3:
        signal.pthread_sigmask(signal.SIG_BLOCK if deaf else signal.SIG_UNBLOCK, [signal.SIGALRM])
        time.sleep(600)

class Solver(BaseSolver):
    name = "{strategy}"
    sampling_strategy = "{strategy}"
    parameters = {{"deaf": [False]}}

    def set_objective(self, A, **_):
        self.x = np.zeros(A.shape[1])

    def run(self, argument):
        self.x[:], step = 0, 0
        while argument() if callable(argument) else step < argument:
            step += 1
            self.x[0] = -1  # half way through a step, which must not count
            take(step, self.deaf)
            self.x[:] = step

    def get_result(self):
        return dict(x=self.x)
"""


def runs_of(outcome):
    return Results(outcome.rows).runs.set_index(["solver_name", "dataset_name", "idx_rep"])


def test_a_track_gives_the_errors_of_benchopt_run(lean_benchmark, tmp_path):
    more = "time_limit=5,setting=[None,2]"
    config = write_track(tmp_path, [EASY, HARD], ["FISTA", "ITP-C"], more=more)
    ours = run_job(Job(config, benchmark=lean_benchmark), "test").rows
    theirs, _ = benchopt_run(lean_benchmark, "track", "--config", config)
    keys = ["objective_name", "dataset_name", "solver_name", "idx_rep"]
    ours, theirs = (Results(f).runs.set_index(keys)["score"].sort_index() for f in (ours, theirs))
    assert len(ours) == 16 and ours.index.equals(theirs.index) and ours.nunique() > 8
    np.testing.assert_allclose(ours, theirs, rtol=1e-6)


def test_a_late_solver_keeps_its_last_x_in_time(tmp_path, monkeypatch):
    monkeypatch.setattr(supervisor, "GRACE", 0.5)
    solvers = []
    for strategy in ("callback", "iteration"):
        (path := tmp_path / f"{strategy}.py").write_text(STEPS.format(strategy=strategy))
        solvers.append(f"{path}[deaf=[False,True]]")
    config = write_track(tmp_path, [EASY], solvers, draws=1, more="time_limit=0.5")
    runs = runs_of(run_job(Job(config), "test")).droplevel([1, 2])
    assert len(runs) == 4 and runs["timed_out"].all() and (runs["failure"] == "").all()
    assert (runs["final_time"] == 0.5).all()
    # Without a callback, the budgets are 1, 4, 16, …
    for name, final in runs["final_results"].items():
        assert set(final["x"]) == {2 if name.startswith("callback") else 1}, name


def test_the_alarm_is_a_timeout_however_it_comes_out(tmp_path):
    """numba turns it into a SystemError, and a careless solver may swallow it."""
    endings = {"numba": "raise SystemError('returned a result with an exception set')"}
    solvers = []
    for name, ending in (endings | {"careless": "pass"}).items():
        caught = f"try: time.sleep(600)\n        except BaseException: {ending}"
        text = STEPS.format(strategy="callback").replace("time.sleep(600)", caught)
        (path := tmp_path / f"{name}.py").write_text(
            text.replace('name = "callback', f'name = "{name}')
        )
        solvers.append(str(path))
    config = write_track(tmp_path, [EASY], solvers, draws=1, more="time_limit=0.2")
    runs = runs_of(run_job(Job(config), "test"))
    assert runs["timed_out"].tolist() == [True] * 2 and (runs["failure"] == "").all()
    assert all(set(final["x"]) == {2} for final in runs["final_results"])


def test_a_late_solver_without_a_callback_is_scored_on_its_last_budget(tmp_path):
    (path := tmp_path / "restarts.py").write_text(STEPS.format(strategy="iteration"))
    config = write_track(tmp_path, [EASY], [str(path)], draws=1, more="time_limit=0.2")
    last = run_job(Job(config), "test").rows.iloc[-1]
    assert (last["objective_timed_out"], last["objective_support_size"]) == (1, 48)


def test_a_slow_machine_gets_a_longer_limit(tmp_path):
    solver = str(plugin_file(pursuit_file(tmp_path, fault="time.sleep(0.3)"), tmp_path / "p"))
    config = write_track(tmp_path, [MARKED], [solver], draws=1, more="time_limit=0.1")
    for slowness, is_late in ((1, True), (100, False)):
        last = run_job(Job(config, slowness=slowness), "test").rows.iloc[-1]
        assert last["objective_timed_out"] == is_late
        assert last["p_obj_time_limit"] == pytest.approx(0.1 * slowness)


@pytest.mark.parametrize("answer", ["y", "n"])
def test_many_timeouts_are_counted_and_bring_an_offer_to_stop(answer, tmp_path, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    solver = str(plugin_file(pursuit_file(tmp_path, fault="time.sleep(600)"), tmp_path / "p"))
    config = write_track(tmp_path, [MARKED], [solver], draws=7, more="time_limit=0.2")
    monkeypatch.setattr(timeouts, "_MANY", 2)
    monkeypatch.setattr("sys.stdin", Terminal(f"{answer}\n"))
    monkeypatch.setattr("sys.stderr", screen := Terminal())
    with pytest.raises(InputError, match="stopped after") if answer == "y" else nullcontext():
        assert len(runs_of(run_job(Job(config), "test", offer=timeouts.OfferToStop()))) == 7
    assert screen.getvalue().count("Stop now?") == 1
    assert ("7 timed out" in screen.getvalue()) == (answer == "n")


def test_a_crash_or_a_hang_costs_one_problem(tmp_path):
    faults = {"crash": "os.kill(os.getpid(), signal.SIGSEGV)", "hang": "time.sleep(600)"}
    faults |= {"error": "1 / 0", "sound": "pass"}
    solvers = [str(plugin_file(pursuit_file(tmp_path, *f), tmp_path / "p")) for f in faults.items()]
    config = write_track(tmp_path, [MARKED, EASY], solvers, draws=1, more="time_limit=0.5")
    runs = runs_of(run_job(Job(config), "test")).droplevel(2)
    marked, easy = (runs.xs(name, level=1) for name in runs.index.levels[1][::-1])
    assert easy["on_target"].all() and len(easy) == 4
    assert marked["on_target"].to_dict() == {name: name == "sound" for name in faults}
    assert "Segmentation fault" in marked.loc["crash", "failure"]
    assert "ZeroDivisionError" in marked.loc["error", "failure"]
    assert marked.loc["hang", "timed_out"]
    assert (marked["score"] == marked["ceiling"]).sum() == 3


def test_finished_runs_are_kept_until_the_solver_changes(tmp_path, monkeypatch):
    calls = tmp_path / "calls"
    source = pursuit_file(tmp_path, fault=f"open({str(calls)!r}, 'a').write('.')")
    solvers = [str(plugin_file(source, tmp_path / "plugins"))]

    def calls_in(draws, **options):
        calls.write_text("")
        config = write_track(tmp_path, [MARKED], solvers, draws=draws)
        assert len(run_job(Job(config, **options), "test").rows) == draws
        return len(calls.read_text())

    with monkeypatch.context() as patch:  # a real start, with another hash seed than the others
        patch.setattr(supervisor, "subprocess", subprocess)
        assert calls_in(1) == 1
    assert [calls_in(3), calls_in(3, resume=False)] == [2, 3]
    source.write_text(source.read_text().replace("k=2", "k=3"))
    assert calls_in(3) == 3


def test_a_record_that_a_kill_cut_short_is_dropped(cache):
    journal = Journal("cut")
    journal.add("first", 1)
    journal.add("second", list(range(100)))
    path = cache / "cut.pickle"
    path.write_bytes(path.read_bytes()[:-20])
    Journal("cut").add("third", 3)
    assert Journal("cut").records == {"first": 1, "third": 3}


def test_a_block_of_zeros_in_a_journal_is_noticed(cache, capsys):
    journal = Journal("zeros")
    for key in range(3):
        journal.add(key, np.ones(2000))  # such a pickle still loads with zeros in it
    content = bytearray((path := cache / "zeros.pickle").read_bytes())
    content[20_000:24_096] = bytes(4096)
    path.write_bytes(content)
    assert list(Journal("zeros").records) == [0] and "damaged" in capsys.readouterr().err


def test_a_bad_selector_and_an_unavailable_problem_are_named(tmp_path):
    with pytest.raises(InputError, match="Nobody"):
        run_job(Job(write_track(tmp_path, [EASY], ["Nobody"])), "test")
    outcome = run_job(
        Job(write_track(tmp_path, ["Gaussian[s=5000,sigma=0]", EASY], ["TV"])), "test"
    )
    assert "s must be at most n" in "".join(outcome.unavailable.values())
    assert outcome.rows.empty and len(outcome.fingerprints) == 2 and outcome.skips["TV"]


def test_a_fingerprint_survives_rounding_and_notices_another_draw():
    def of(seed, jitter=0.0, snr=30):
        data = dataset("gaussian", seed, m=30, n=60, s=4, sigma=0, snr=snr).get_data()
        return fingerprint(data["A"] * (1 + jitter), data["b"] * (1 - jitter), data["x_true"])

    assert is_same(of(0), of(0, jitter=1e-12))
    assert not any(is_same(of(0), other) for other in [*map(of, range(1, 50)), of(0, snr=80)])
