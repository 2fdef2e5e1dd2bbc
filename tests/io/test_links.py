"""Links in HDF5 files."""

import numpy as np
import pytest
from helpers import dataset, planted

from l12bench.common.checks import InputError
from l12bench.io.problem import read_problem

h5py = pytest.importorskip("h5py")
ExternalLink, SoftLink = h5py.ExternalLink, h5py.SoftLink
A, B, _ = planted(8, 3, 2)
DECOY = A + 1


def save(path, **members):
    path.parent.mkdir(exist_ok=True)
    with h5py.File(path, "w") as file:
        for name, member in members.items():
            file[name.replace("__", "/")] = member
    return path


@pytest.fixture
def folder(tmp_path):
    save(tmp_path / "outside.h5", M=A)
    save(tmp_path / "data" / "beside.h5", M=A, away=ExternalLink("../outside.h5", "/M"))
    save(tmp_path / "data" / "raw" / "below.h5", g__M=A, g__latest=SoftLink("M"))
    (tmp_path / "data" / "alias.h5").symlink_to(tmp_path / "outside.h5")
    (tmp_path / "data" / "text.h5").write_text("hello")
    return tmp_path / "data"


@pytest.mark.parametrize(
    "members",
    [
        {"A": SoftLink("/raw/M"), "raw__M": A},
        {"A": SoftLink("now/M"), "now": SoftLink("/raw"), "raw__M": A},
        {"A": ExternalLink("beside.h5", "/M")},
        {"A": ExternalLink("raw/below.h5", "/g/latest")},
        {"A": SoftLink("/far/M"), "far": ExternalLink("raw/below.h5", "/g")},
    ],
)
def test_a_link_named_A_is_followed(members, folder):
    problem = read_problem(save(folder / "p.h5", other=DECOY, b=B, **members))
    np.testing.assert_array_equal(problem.A, A)
    assert problem.notes == ()


def test_a_hard_link_is_a_name_too(folder):
    with h5py.File(save(folder / "p.h5", C=A, other=DECOY, b=B), "a") as file:
        file["Phi"] = file["C"]
    for name in (None, "Phi", "C"):
        np.testing.assert_array_equal(read_problem(folder / "p.h5", A=name).A, A)


def test_more_names_for_one_array_leave_no_choice(folder):
    links = {"latest": SoftLink("/run"), "run__top": SoftLink("/"), "M2": SoftLink("/run/M")}
    path = save(folder / "p.h5", run__M=A, run__v=B, **links)
    for name in (None, "latest.M"):
        np.testing.assert_array_equal(read_problem(path, A=name).A, A)


def test_groups_of_links_to_groups_do_not_multiply(folder):
    links = {f"g{k}__{side}": SoftLink(f"/g{k + 1}") for k in range(60) for side in "uv"}
    np.testing.assert_array_equal(read_problem(save(folder / "p.h5", g60__A=A, b=B, **links)).A, A)


BAD_LINKS = [
    ({"L": SoftLink("/gone")}, "broken link: there is no /gone"),
    ({"L": SoftLink("/other/inner")}, "broken link: there is no /other/inner"),
    ({"L": ExternalLink("gone.h5", "/M")}, "broken link: .*gone.h5 does not exist"),
    ({"L": ExternalLink("beside.h5", "/N")}, "broken link: there is no /N in beside.h5"),
    ({"L": ExternalLink("text.h5", "/M")}, "text.h5 is not an HDF5 file"),
    ({"L": SoftLink("/L2"), "L2": SoftLink("/L3"), "L3": SoftLink("/L2")}, "cycle: .*/L2 -> /L3"),
    ({"L": ExternalLink("../outside.h5", "/M")}, "outside.h5, which is outside"),
    ({"L": ExternalLink("alias.h5", "/M")}, "alias.h5, which is outside"),
    ({"L": ExternalLink("beside.h5", "/away")}, "outside.h5, which is outside"),
]


@pytest.mark.parametrize(("links", "message"), BAD_LINKS)
@pytest.mark.parametrize("name", ["A", "b", "x_true", "Psi"])
def test_nothing_stands_in_for_a_bad_link(name, links, message, folder):
    links = {name if key == "L" else key: link for key, link in links.items()}
    with pytest.raises(InputError, match=f"p.h5: {name} is .*{message}"):
        read_problem(save(folder / "p.h5", other=DECOY, v=B, **links))


@pytest.mark.parametrize(("links", "message"), BAD_LINKS[:3])
def test_a_bad_link_that_is_not_needed_is_a_note(links, message, folder):
    path = save(folder / "p.h5", other=A, b=B, **links)
    problem = read_problem(path)
    np.testing.assert_array_equal(problem.A, A)
    assert problem.notes[0].startswith("Not read: L is a broken link")
    with pytest.raises(InputError, match=message):
        read_problem(path, A="L")


def test_a_virtual_dataset_without_its_source_is_not_zeros(folder):
    layout = h5py.VirtualLayout(A.shape, float)
    layout[:] = h5py.VirtualSource("beside.h5", "M", A.shape)
    with h5py.File(save(folder / "p.h5", b=B), "a") as file:
        file.create_virtual_dataset("A", layout)
    np.testing.assert_array_equal(read_problem(folder / "p.h5").A, A)
    (folder / "beside.h5").unlink()
    with pytest.raises(InputError, match="beside.h5 does not exist"):
        read_problem(folder / "p.h5")


def test_a_change_in_a_linked_file_renews_the_cache(folder):
    path = str(save(folder / "p.h5", A=ExternalLink("beside.h5", "/M"), b=B))
    before = repr(dataset("files", path=path))
    save(folder / "beside.h5", M=DECOY)
    assert repr(dataset("files", path=path)) != before


def test_a_matlab_function_handle_is_explained(folder):
    def with_handle(**members):
        with h5py.File(folder / "p.mat", "w", userblock_size=512) as file:
            file.create_group("A").attrs["MATLAB_class"] = np.bytes_("function_handle")
            for name, values in members.items():
                file[name] = np.atleast_2d(values.T)
                file[name].attrs["MATLAB_class"] = np.bytes_("double")
        with (folder / "p.mat").open("r+b") as stream:
            stream.write(b"MATLAB 7.3 MAT-file")
        return folder / "p.mat"

    with pytest.raises(InputError, match="A is a function handle.*LinearOperator"):
        read_problem(with_handle(b=B))
    problem = read_problem(with_handle(M=A, b=B))
    np.testing.assert_array_equal(problem.A, A)
    assert "A is a function handle" in problem.notes[0]
