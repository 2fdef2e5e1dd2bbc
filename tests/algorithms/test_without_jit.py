"""With NUMBA_DISABLE_JIT=1, the compiled loops run as Python and give the same answers."""

import sys

import numpy as np
import pytest
from helpers import ROOT, command, planted, rel_err

from l12bench import recover

SCRIPT = """
import sys, numpy as np, l12bench
from l12bench.common.compiled import kernel
assert not hasattr(kernel()(lambda: 0), "py_func")
np.save("x.npy", l12bench.recover(np.load("A.npy"), np.load("b.npy"), solver=sys.argv[1]).x)
"""
LARGE, NOISY = (256, 512, 9, 1e-3), (40, 50, 3, 0.06)  # the 8-bit search, and the sampler


@pytest.mark.parametrize(
    ("solver", "order", "sizes"),
    [
        ("Auto", "C", LARGE),
        ("Auto", "F", LARGE),
        ("Auto", "F", NOISY),
        ("ITP-Adaptive", "F", LARGE),
    ],
)
def test_the_answer_is_the_compiled_one(solver, order, sizes, tmp_path, monkeypatch):
    A, b, truth = planted(*sizes)
    A = np.asarray(A, order=order)
    np.save(tmp_path / "A.npy", A)
    np.save(tmp_path / "b.npy", b)
    compiled = recover(A, b, solver=solver).x
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    script = f"import sys; sys.path.insert(0, {str(ROOT)!r}){SCRIPT}"
    flags = ["-W", "error::RuntimeWarning", "-c", script, solver]
    assert command(sys.executable, *flags, cwd=tmp_path) == ""
    x = np.load(tmp_path / "x.npy")
    assert rel_err(x, truth) < 5 * sizes[-1] and rel_err(x, compiled) < 1e-6
