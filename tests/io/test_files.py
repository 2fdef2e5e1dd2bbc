import pickle

import numpy as np
import pytest
from helpers import dataset, planted
from scipy import io, sparse

from l12bench.common.checks import InputError
from l12bench.io.optional import h5py
from l12bench.io.problem import load_problem

A, B, TRUTH = planted(6, 9, 2)


def assert_loads(loaded, A=A, b=B):
    np.testing.assert_allclose(loaded.A.toarray() if sparse.issparse(loaded.A) else loaded.A, A)
    np.testing.assert_allclose(np.ravel(loaded.b), b)


def npz(folder, **arrays):
    np.savez(folder / "problem.npz", **arrays)
    return folder / "problem.npz"


def save_v73(path, **variables):
    """The layout that MATLAB's save -v7.3 writes."""

    def stored(values):
        if np.iscomplexobj(values):
            return np.rec.fromarrays([values.real, values.imag], names="real,imag")
        return values

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            if sparse.issparse(value):
                node = file.create_group(name)
                node.attrs["MATLAB_sparse"] = np.uint64(value.shape[0])
                node["data"] = stored(value.data)
                node["ir"], node["jc"] = np.uint64(value.indices), np.uint64(value.indptr)
            else:
                node = file.create_dataset(name, data=stored(np.atleast_2d(value).T))
            node.attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


@pytest.mark.parametrize("save", [save_v73, lambda path, **v: io.savemat(path, v)])
@pytest.mark.parametrize("form", [np.asarray, sparse.csc_array])
@pytest.mark.parametrize("phase", [1, 0.6 + 0.8j])
def test_matlab_files(save, form, phase, tmp_path):
    save(tmp_path / "p.mat", Phi=form(phase * A), Y=phase * B, xTrue=TRUTH, tau=np.array(0.1))
    loaded = load_problem(tmp_path / "p.mat")
    assert_loads(loaded, phase * A, phase * B)
    assert sparse.issparse(loaded.A) == (form is sparse.csc_array)
    np.testing.assert_array_equal(np.ravel(loaded.x_true), TRUTH)


def test_a_matlab_structure(tmp_path):
    io.savemat(tmp_path / "p.mat", {"Problem": {"A": sparse.csc_array(A), "b": B, "title": "t"}})
    assert_loads(load_problem(tmp_path / "p.mat"))


@pytest.mark.parametrize(
    ("suffix", "save"),
    [
        (".npy", np.save),
        (
            ".npz",
            lambda path, v: (
                sparse.save_npz(path, sparse.csr_array(v)) if v.shape[1] > 1 else np.savez(path, v)
            ),
        ),
        (".mtx", io.mmwrite),
        (".mtx", lambda path, v: io.mmwrite(path, sparse.coo_array(v) if v.shape[1] > 1 else v)),
        (".txt", np.savetxt),
        (".tsv", lambda path, v: np.savetxt(path, v, delimiter="\t")),
        (".CSV", lambda path, v: np.savetxt(path, v, delimiter=",", header="made by a test")),
    ],
)
def test_separate_files(suffix, save, tmp_path):
    paths = [tmp_path / f"{name} file{suffix}" for name in ("first", "second", "third")]
    for path, values in zip(paths, (A, B[:, None], TRUTH[:, None]), strict=True):
        save(path, values)
    loaded = load_problem(*paths)
    assert_loads(loaded)
    np.testing.assert_allclose(np.ravel(loaded.x_true), TRUTH)


@pytest.mark.parametrize(
    "arrays",
    [
        {"X": A, "y": B},
        {"d": A, "B": B, "x": TRUTH},
        {"arr_0": A, "arr_1": B},
        {"A": A, "D": np.eye(9), "b": B, "y": np.ones(4), "noise": np.ones(6)},
    ],
)
def test_customary_names_and_shapes_decide(arrays, tmp_path):
    assert_loads(load_problem(npz(tmp_path, **arrays)))


def test_a_single_row_or_column_can_be_the_matrix(tmp_path):
    assert_loads(load_problem(npz(tmp_path, A=A[:1], b=B[:1])), A[:1], B[:1])
    assert_loads(load_problem(npz(tmp_path, X=A[:, :1], y=B)), A[:, :1])


def test_an_ambiguous_file_lists_its_variables(tmp_path):
    path = npz(tmp_path, A=A, Phi=2 * A, b=B, y=2 * B)
    with pytest.raises(InputError, match=r"A \(6 x 9\), Phi \(6 x 9\), b \(6\).*parameter A"):
        load_problem(path)
    with pytest.raises(InputError, match="b could be any of.*parameter b"):
        load_problem(path, A="Phi")
    assert_loads(load_problem(path, A="Phi", b="y"), 2 * A, 2 * B)


def test_x0_is_the_truth_only_if_the_user_says_so(tmp_path):
    path = npz(tmp_path, A=A, b=B, x0=TRUTH)
    assert load_problem(path).x_true is None and "x0 (9)" in load_problem(path).note
    np.testing.assert_array_equal(load_problem(path, x_true="x0").x_true, TRUTH)


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"A": A.T, "b": B}, "shapes disagree.*transposed"),
        ({"A": A, "b": np.c_[B, B].T}, "b must be a vector.*Is b transposed"),
        ({"A": A, "b": B, "x_true": TRUTH[1:]}, "A has 9 columns"),
        ({"b": B, "y": B}, "found no matrix"),
    ],
)
def test_shapes_that_disagree(arrays, message, tmp_path):
    with pytest.raises(InputError, match=message):
        load_problem(npz(tmp_path, **arrays))


@pytest.mark.parametrize("name", ["p.npz", "p.npy", "p.mat", "v73.mat", "p.mtx"])
@pytest.mark.parametrize("damage", ["empty", "truncated", "foreign"])
def test_damaged_files(name, damage, tmp_path):
    path = tmp_path / name
    {
        "p.npz": lambda: np.savez(path, A=A, b=B),
        "p.npy": lambda: np.save(path, A),
        "p.mat": lambda: io.savemat(path, {"b": B, "A": A}),
        "v73.mat": lambda: save_v73(path, A=A, b=B),
        "p.mtx": lambda: io.mmwrite(path, A),
    }[name]()
    np.save(tmp_path / "b.npy", B)
    whole = path.read_bytes()
    path.write_bytes({"empty": b"", "truncated": whole[:-150], "foreign": b"hello" * 99}[damage])
    with pytest.raises(InputError, match=f"{name} is (empty|truncated)"):
        load_problem(path, tmp_path / "b.npy")


def test_nothing_is_unpickled(tmp_path, monkeypatch):
    path = npz(tmp_path, A=np.array([{"a": 1}]), b=np.array([None]))
    monkeypatch.setattr(pickle, "load", lambda *_, **__: pytest.fail("unpickled"))
    with pytest.raises(InputError, match="pickled objects are never loaded"):
        load_problem(path)


def test_a_huge_matrix_is_refused_from_its_header(tmp_path):
    with (tmp_path / "A.npy").open("wb") as stream:
        header = {"descr": "<f8", "fortran_order": False, "shape": (6, 10**10)}
        np.lib.format.write_array_header_1_0(stream, header)
    np.save(tmp_path / "b.npy", B)
    with pytest.raises(InputError, match="memory limit.*matrix-free"):
        load_problem(tmp_path / "A.npy", tmp_path / "b.npy")


def test_the_name_follows_the_contents_and_hides_the_folder(tmp_path):
    before = repr(dataset("files", path=str(npz(tmp_path, A=A, b=B))))
    after = repr(dataset("files", path=str(npz(tmp_path, A=A, b=-B))))
    assert before != after and before.startswith("Files[path=problem.npz,")
