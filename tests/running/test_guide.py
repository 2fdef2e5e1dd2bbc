"""The solvers of docs/own-solver.md, taken from the page, solve problems."""

import re

import pytest
from helpers import ROOT, planted, rel_err
from interpreters import languages
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

from l12bench import recover
from l12bench.running.conformance import faults

GUIDE = (ROOT / "docs" / "own-solver.md").read_text("utf-8")
EXAMPLES = dict(re.findall(r"[Ss]ave this as `(.+?)`.*?```\w+\n(.*?)```", GUIDE, re.DOTALL))


@languages()
def test_a_function_recovers_a_signal(suffix, tmp_path):
    file = tmp_path / f"my_solver{suffix}"
    file.write_text(EXAMPLES[file.name], "utf-8")
    assert faults(f"{file}[steps=100]") == []
    for is_complex in (False, True):
        A, b, truth = planted(is_complex=is_complex)
        assert rel_err(recover(A, b, solver=file).x, truth) < 0.01
    assert rel_err(recover(A, b, solver=file, steps=2).x, truth) > 0.1


@languages(".py", ".m")
def test_a_function_takes_the_sparse_matrix_of_a_large_problem(suffix, tmp_path):
    file = tmp_path / f"my_solver{suffix}"
    file.write_text(EXAMPLES[file.name], "utf-8")
    A = sparse.eye_array(4100, format="csc")
    assert rel_err(recover(A, A.diagonal(), solver=file, steps=20).x, A.diagonal()) < 0.01
    assert not re.search(r"\bnorm\(A", EXAMPLES[file.name])  # Octave allows it, MATLAB does not


@pytest.mark.parametrize("form", [lambda A: A, sparse.csc_array, aslinearoperator])
@pytest.mark.parametrize("is_complex", [False, True])
def test_the_pursuit_finds_the_support(form, is_complex, tmp_path):
    file = tmp_path / "pursuit.py"
    file.write_text(EXAMPLES["solvers/pursuit.py"], "utf-8")
    A, b, truth = planted(sigma=0.001, is_complex=is_complex)
    assert recover(form(A), b, solver=file).support.tolist() == truth.nonzero()[0].tolist()
