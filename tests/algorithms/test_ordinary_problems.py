"""Every solver on data of every kind that a user may bring."""

import numpy as np
import pylops
import pytest
from helpers import AUTOMATIC, OUR_SOLVERS, PEERS, planted, rel_err
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

from l12bench import InputError, recover


def with_matrix(change, **sizes):
    def build():
        A, _, x = planted(**sizes)
        A = change(A)
        return A, A @ x, x

    return build


def rescaled(of_A, of_b):
    def build():
        A, b, x = planted()
        return of_A * A, of_b * b, of_b / of_A * x

    return build


def zero_columns():
    A, b, x = planted()
    A[:, np.flatnonzero(x == 0)[:5]] = 0
    return A, b, x


def duplicate_columns():
    A, b, x = planted()
    spare = np.flatnonzero(x == 0)
    A[:, spare[:5]] = A[:, spare[5:10]]
    return A, b, x


def complex_signal_of_a_real_matrix(form):
    def build():
        A, _, x = planted()
        return form(A), A @ x * (0.6 + 0.8j), x * (0.6 + 0.8j)

    return build


def as_vector(shape):
    def build():
        A, b, x = planted()
        return A.tolist(), b.reshape(shape), x

    return build


CASES = {
    "integer": with_matrix(lambda A: np.round(200 * A).astype(np.int8)),
    "boolean": with_matrix(lambda A: np.abs(A) > 0.15, m=120),
    "single precision": with_matrix(lambda A: A.astype(np.float32)),
    "row vector": as_vector((1, -1)),
    "column vector": as_vector((-1, 1)),
    "zero columns": zero_columns,
    "duplicate columns": duplicate_columns,
    "zero rows": with_matrix(lambda A: np.vstack([A, np.zeros((5, 80))])),
    "repeated rows": with_matrix(lambda A: np.vstack([A, A[:5]])),
    "square": with_matrix(np.asarray, m=40, n=40),
    "tall": with_matrix(np.asarray, m=90, n=30),
    "one column": with_matrix(np.asarray, n=1, s=1),
    "one entry": with_matrix(np.asarray, m=1, n=1, s=1),
    "huge": rescaled(1e120, 1e120),
    "tiny": rescaled(1e-120, 1e-130),
    "huge A, tiny b": rescaled(1e30, 1e-30),
    "small": rescaled(1e-4, 1e-4),
    "sparse": with_matrix(lambda A: sparse.coo_matrix(A * (np.abs(A) > 0.1))),
    "complex": with_matrix(np.asarray, is_complex=True),
    "complex sparse": with_matrix(sparse.csr_array, is_complex=True),
    "complex operator": with_matrix(aslinearoperator, is_complex=True),
    "complex b": complex_signal_of_a_real_matrix(np.asarray),
    "complex b, operator": complex_signal_of_a_real_matrix(pylops.MatrixMult),
    "SciPy operator": with_matrix(aslinearoperator),
    "PyLops operator": with_matrix(pylops.MatrixMult),
}
pytestmark = pytest.mark.filterwarnings("ignore::l12bench.ReliabilityWarning")
SETTINGS = {"reg": 5e-3, "max_iter": 20_000, "tol": 1e-7}


@pytest.mark.parametrize("solver", OUR_SOLVERS + PEERS + AUTOMATIC)
@pytest.mark.parametrize("case", CASES)
def test_the_signal_is_recovered(case, solver):
    A, b, truth = CASES[case]()
    beyond_peers = "complex" in case or "operator" in case or (case, solver) == ("sparse", "OMP")
    if solver in PEERS and beyond_peers:
        with pytest.raises(InputError, match=f"{solver} (takes|needs)"):
            recover(A, b, solver=solver)
        return
    unit = np.abs(truth).max()
    assert rel_err(recover(A, b, solver=solver, **SETTINGS).x / unit, truth / unit) < 0.03


@pytest.mark.parametrize("solver", OUR_SOLVERS + PEERS + AUTOMATIC)
class TestWhereTheSignalIsNotUnique:
    def test_one_row_is_fitted(self, solver):
        if solver in ("VAMP", "EP"):
            pytest.skip("they learn the noise, which one row cannot tell from the signal")
        assert recover([[1.0, -3.0, 2.0]], [6.0], solver=solver, **SETTINGS).residual < 0.1

    def test_two_equal_columns_share_their_weight(self, solver):
        A, b, truth = planted()
        x = recover(np.c_[A, A[:, truth.argmax()]], b, solver=solver, **SETTINGS).x
        x[truth.argmax()] += x[-1]
        assert rel_err(x[:-1], truth) < 0.03

    @pytest.mark.parametrize("lmbd", [None, 0.1])
    @pytest.mark.parametrize(
        ("A", "b"),
        [(np.eye(3), np.zeros(3)), (np.zeros((3, 4)), np.ones(3)), ([[1, 2], [0, 0]], [0, 1])],
        ids=["b = 0", "A = 0", "b orthogonal to A"],
    )
    def test_nothing_to_explain_gives_zero(self, solver, A, b, lmbd):
        assert not recover(A, b, solver=solver, lmbd=lmbd).x.any()


@pytest.mark.filterwarnings("ignore::l12bench.ConvergenceWarning")
@pytest.mark.parametrize("solver", OUR_SOLVERS)
def test_a_sparse_matrix_is_never_made_dense(solver, monkeypatch):
    A = sparse.random_array((200, 400), density=0.05, rng=np.random.default_rng(0))
    b = A @ (np.arange(400) % 80 == 0)
    for kind in (sparse.csc_array, sparse.csr_array, sparse.coo_array):
        monkeypatch.setattr(kind, "toarray", lambda *_, **__: pytest.fail("made dense"))
    assert recover(A, b, solver=solver, reg=0.01, max_iter=40).residual < np.linalg.norm(b)
