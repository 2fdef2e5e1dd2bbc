"""The package outside the checkout. `.ci/run` also installs the wheel's dependencies afresh."""

import shutil
import site
import sys
import venv
import zipfile
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, SMALL, command, planted, rel_err

from l12bench.cli import main
from l12bench.running.location import CONTENTS


def files(folder):
    paths = [path for name in CONTENTS for path in (folder / name, *(folder / name).rglob("*"))]
    kept = (path for path in paths if path.is_file() and "__pycache__" not in path.parts)
    return {path.relative_to(folder): path.read_bytes() for path in kept}


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sources")
    command(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT, cwd=folder)
    (sdist,), (wheel,) = folder.glob("*.tar.gz"), folder.glob("*.whl")
    shutil.unpack_archive(sdist, folder / "git", filter="data")
    (repository,) = (folder / "git").iterdir()
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "All files"]):
        command("git", *identity, *step, cwd=repository)
    return {"wheel": wheel, "sdist": sdist, "git": f"git+{repository.as_uri()}"}


def test_the_wheel_has_one_top_level_package(sources):
    with zipfile.ZipFile(sources["wheel"]) as wheel:
        tops = {name.partition("/")[0] for name in wheel.namelist()}
    assert {top for top in tops if not top.endswith(".dist-info")} == {"l12bench"}


@pytest.mark.parametrize("source", ["wheel", "sdist", "git"])
def test_the_installed_package_works_from_any_folder(source, sources, tmp_path):
    venv.create(tmp_path / "env", symlinks=True)
    scripts, (packages,) = tmp_path / "env/bin", (tmp_path / "env").glob("lib/*/site-packages")
    # Borrow the libraries, but not the .pth file that points to the checkout.
    (packages / "libraries.pth").write_text("\n".join(site.getsitepackages()))
    python, l12bench = scripts / "python", scripts / "l12bench"
    flags = ["--no-deps", "--no-build-isolation", "--no-index", "--ignore-installed"]
    command(python, "-m", "pip", "install", *flags, sources[source], cwd=tmp_path)

    command(l12bench, "init", "mine", cwd=tmp_path)
    assert files(tmp_path / "mine") == files(ROOT)
    A, b, truth = planted()
    np.savez(tmp_path / "p.npz", A=A, b=b)
    command(l12bench, "solve", "p.npz", "--solver", "FISTA", "-o", "x.npy", cwd=tmp_path)
    assert rel_err(np.load(tmp_path / "x.npy"), truth) < 1e-2
    script = "import l12bench as l; l.recover([[2]], [4], solver='PGD'); print(l.__file__)"
    assert Path(command(python, "-c", script, cwd=tmp_path).strip()).is_relative_to(packages)

    if source == "wheel":  # the other two install the same files
        (tmp_path / "mine/solvers/itp_adaptive.py").unlink()  # spares its compilation
        run = ["run", "mine", "-s", "FISTA", "-d", SMALL, "--no-plot", "--output", "one"]
        command(python, "-m", "benchopt", *run, cwd=tmp_path)
        command(l12bench, "report", "mine/outputs/one.parquet", "-o", "site", cwd=tmp_path)
        assert "FISTA" in (tmp_path / "site/index.html").read_text("utf-8")


def test_init_refuses_to_overwrite(tmp_path, capsys):
    (tmp_path / "objective.py").write_text("mine")
    assert main(["init", str(tmp_path)]) == 1
    assert "not an empty folder" in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
