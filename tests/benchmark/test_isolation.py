"""One run must not touch the next, and a matrix-free problem counts its products."""

import threading
import time

import numpy as np
from helpers import benchopt_run, planted, select
from scipy import sparse

from benchmark_utils import isolation

# It spoils all that it can reach. "Witness" then reports what it finds.
VANDAL = """
import os, warnings
import numpy as np
from benchopt import BaseSolver
from scipy import linalg, sparse
from threadpoolctl import threadpool_info, threadpool_limits

class Solver(BaseSolver):
    name = "{name}"
    sampling_strategy = "run_once"

    def set_objective(self, A, b, **_):
        self.A, self.b = A, b

    def run(self, _):
        self.found = dict(
            x=self.A.T @ self.b,
            threads=max(pool["num_threads"] for pool in threadpool_info()),
            raises=np.geterr()["under"] == "raise",
            moved=os.getcwd() == os.sep,
            filters=any(entry[2] is BytesWarning for entry in warnings.filters),
        )
        if self.name == "Vandal":
            if sparse.issparse(self.A):
                self.A.data = 7 * self.A.data
            else:
                linalg.qr(self.A, overwrite_a=True)
            threadpool_limits(3)
            np.seterr(under="raise")
            warnings.simplefilter("error", BytesWarning)
            os.chdir(os.sep)

    def get_result(self):
        return self.found
"""
THREE_PRODUCTS = """
from benchmark_utils.solver_base import Iterate, IterativeSolver

class Solver(IterativeSolver):
    name = "Three"

    def iterate(self, problem):
        A, b, _, _ = problem
        x = A.adjoint(b)
        yield Iterate(x + A.adjoint(b - A.dot(x)), final=True, counts={"n_products": 1})
"""


def test_a_solver_leaves_nothing_for_the_next(lean_benchmark, tmp_path):
    A, b, _ = planted()
    np.savez(tmp_path / "dense.npz", A=A, b=b)
    sparse.save_npz(tmp_path / "sparse.npz", sparse.csc_array(A * (abs(A) > 0.3)))
    np.save(tmp_path / "b.npy", b)
    files = [f"'{tmp_path}/dense.npz'", f"'{tmp_path}/sparse.npz',b_path='{tmp_path}/b.npy'"]
    solvers = [tmp_path / f"{name}.py" for name in ("Before", "Vandal", "Witness")]
    for path in solvers:
        path.write_text(VANDAL.format(name=path.stem))
    datasets = select("-d", [f"Files[path={file}]" for file in files])
    rows, _ = benchopt_run(lean_benchmark, "vandal", *datasets, *select("-s", solvers))
    assert rows["solver_name"].tolist() == ["Before", "Vandal", "Witness"] * 2
    seen = [f"objective_{name}" for name in ("value", "threads", "raises", "moved", "filters")]
    assert (rows.groupby("dataset_name")[seen].nunique() == 1).all(axis=None)
    assert not rows[seen[2:]].any(axis=None)


def test_the_operator_counts_the_products(lean_benchmark, tmp_path):
    (tmp_path / "three.py").write_text(THREE_PRODUCTS)
    datasets = select(
        "-d", ["Matrix-Free-DCT[m=64,n=256,s=4]", "Wavelet-Image[size=8,sensing=fourier]"]
    )
    rows, _ = benchopt_run(lean_benchmark, "products", *datasets, "-s", tmp_path / "three.py")
    assert rows["objective_n_products"].tolist() == [0, 3, 0, 3]


def test_the_clock_waits_for_a_busy_thread(monkeypatch):
    values, is_done = np.ones(2**20), threading.Event()

    def spin():
        for _ in range(20):
            np.sort(np.sin(values))  # without the interpreter's lock, as a pool's thread
        is_done.set()

    (busy := threading.Thread(target=spin)).start()
    while not (was_seen := isolation.others_are_running()) and not is_done.is_set():
        time.sleep(1e-3)
    busy.join()
    assert was_seen
    answers = iter([True, True, False, "never asked"])
    monkeypatch.setattr(isolation, "others_are_running", lambda: next(answers))
    monkeypatch.setattr(isolation, "_is_main_thread", lambda: True)
    isolation.wait_for_idle_threads()
    assert next(answers) == "never asked"
