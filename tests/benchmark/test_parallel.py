import os
import pickle
import signal
import subprocess
import time

import pandas as pd
import pytest
import submitit
import yaml
from benchopt.parallel_backends import parallel_run
from benchopt.utils.terminal_output import TerminalOutput
from distributed import LocalCluster
from helpers import ROOT, SMALL, benchopt_run, environment, select

from benchmark_utils.patches.dispatch import send_runs_apart
from l12bench.scoring.results import RUN

SWEEP = ["-r", "4", "-d", SMALL, "-d", "Wavelet-Image[size=8,sensing=dct]"]
SWEEP += select("-s", ["ITP-C", "FISTA", "ITP-Adaptive"])


def errors(frame):
    return frame.set_index([*RUN, "stop_val"])["objective_rel_err"].sort_index()


@pytest.fixture(scope="module")
def sequential(lean_benchmark):
    return errors(benchopt_run(lean_benchmark, "sequential", "--no-cache", *SWEEP)[0])


def test_two_jobs_give_the_sequential_errors(lean_benchmark, sequential):
    frame, _ = benchopt_run(lean_benchmark, "two_jobs", "--no-cache", "-j", 2, *SWEEP, fresh=True)
    pd.testing.assert_series_equal(errors(frame), sequential, rtol=1e-7)


def test_a_run_on_its_way_to_a_worker_does_not_change_when_another_one_ends():
    send_runs_apart()
    display = TerminalOutput(n_repetitions=2)
    ((sent, _),) = parallel_run(None, lambda terminal: (terminal,), [{"terminal": display}], None)
    pickled = pickle.dumps(sent)
    display.set(dataset="data", objective="model", solver="method")
    display.show_status("done")
    assert pickle.dumps(sent) == pickled != pickle.dumps(display)


def test_a_dask_cluster_gives_the_sequential_errors(lean_benchmark, sequential, tmp_path):
    settings = yaml.safe_load((ROOT / "configs/parallel/dask.yml").read_text())
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
        ) as cluster,
        cluster.get_client() as client,
    ):
        config = tmp_path / "dask.yml"
        config.write_text(yaml.safe_dump(settings | {"dask_address": cluster.scheduler_address}))
        frame, _ = benchopt_run(
            lean_benchmark, "dask", "--no-cache", "--parallel-config", config, *SWEEP
        )
        executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert len(executed) == 2 and all(executed.values())
    pd.testing.assert_series_equal(errors(frame), sequential, rtol=1e-7)


def test_a_killed_sweep_resumes_with_no_run_lost_or_doubled(
    lean_benchmark, sequential, tmp_path, monkeypatch
):
    monkeypatch.setenv("BENCHOPT_CACHE", str(tmp_path))
    sweep = subprocess.Popen(
        ["benchopt", "run", str(lean_benchmark), "--no-plot", "--output", "resumed", *SWEEP],
        cwd=lean_benchmark,
        env=environment(),
        stdout=subprocess.DEVNULL,
        start_new_session=True,
    )
    while len(list(tmp_path.rglob("output.pkl"))) < 3:
        assert sweep.poll() is None
        time.sleep(0.01)
    os.killpg(sweep.pid, signal.SIGKILL)
    sweep.wait()
    finished = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("output.pkl")}
    assert len(finished) < 24

    frame, _ = benchopt_run(lean_benchmark, "resumed", *SWEEP)
    pd.testing.assert_series_equal(errors(frame), sequential, rtol=1e-7)
    assert finished == {path: path.stat().st_mtime_ns for path in finished}


def test_submitit_accepts_the_slurm_file(tmp_path, monkeypatch):
    settings = yaml.safe_load((ROOT / "configs/parallel/slurm.yml").read_text())
    assert settings.pop("backend") == "submitit"
    monkeypatch.setattr(
        submitit.SlurmExecutor, "affinity", classmethod(lambda _: 2)
    )  # no srun here
    executor = submitit.AutoExecutor(tmp_path, cluster="slurm")
    executor.update_parameters(**settings)
    assert "#SBATCH --cpus-per-task=2" in executor._executor._make_submission_file_text("true", "0")
