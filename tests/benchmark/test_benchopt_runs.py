"""The benchmark as users drive it: through benchopt's own command."""

import ast
import re
import shutil
from importlib.util import find_spec

import numpy as np
import pytest
from helpers import (
    OUR_SOLVERS,
    PEERS,
    ROOT,
    SMALL,
    benchopt_run,
    command,
    copy_benchmark,
    planted,
    select,
)
from test_requirements import modules_of

from benchmark_utils.fingerprint import shared_sources
from l12bench.report.exhibits.tables import leaderboards
from l12bench.running.catalog import SOLVERS
from l12bench.running.conformance import faults
from l12bench.scoring.results import RUN, Results

OPTIONAL = {"L0Learn", "abess"}  # their own tests say whether they are installed
OPTIONAL |= set() if find_spec("celer") else {"celer"}
MUST_BE_TOLD = {"BIHT", "Bounded-LS"}  # they run under `benchopt test`, on structured problems


def test_every_solver_runs_on_every_problem_without_complaint(full_run):
    frame, log = full_run
    assert set(frame["solver_name"]) >= {*OUR_SOLVERS, *PEERS} - OPTIONAL
    runs = frame.drop_duplicates(RUN)["solver_name"].value_counts()
    assert (
        set(runs.index) >= set(SOLVERS) - OPTIONAL - MUST_BE_TOLD
        and "objective_failure" not in frame
    )
    runs = runs[runs.index.isin(SOLVERS)]  # a contributed plugin may skip what it likes
    assert set(runs[runs != 6 * 2].index) == {"TV", "Turbo-CS"}  # they skip all but the image
    assert not re.search("warning|traceback|not installed|error|diverged", log, re.IGNORECASE)
    assert np.isfinite(frame["objective_value"]).all()


def test_the_result_holds_true_curves(full_run):
    frame = full_run[0][full_run[0]["solver_name"].isin(SOLVERS)]  # a plain function has no curve
    for _, curve in frame[frame["dataset_name"] == SMALL].groupby(RUN):
        first, last = curve.iloc[0], curve.iloc[-1]
        assert first["objective_rel_err"] == 1 and len(curve) <= 100
        assert np.count_nonzero(last["final_results"]["x"]) == last["objective_support_size"]
    adaptive = Results(frame).runs.query("solver == 'ITP-Adaptive' and family == 'PDCT'")
    assert adaptive["solved"].all()


def test_solvers_share_a_draw_and_repetitions_do_not(full_run):
    starts = full_run[0].query("stop_val == 0 and dataset_name == @SMALL")
    assert starts.groupby("idx_rep")["objective_residual"].nunique().tolist() == [1, 1]
    assert starts["objective_residual"].nunique() == 2


def test_benchopt_test_passes(benchmark):
    assert " passed" in command("benchopt", "test", ".", "--skip-install", cwd=benchmark)


def test_bad_input_is_named_and_the_other_runs_go_on(lean_benchmark, tmp_path):
    source = (ROOT / "tests/release/plugins/ista.py").read_text()
    wrong = tmp_path / "wrong.py"
    wrong.write_text(source.replace('"ISTA"', '"Wrong"').replace("Iterate(x)", "Iterate(x[1:])"))
    frame, log = benchopt_run(
        lean_benchmark,
        "bad",
        *select("-d", ["Gaussian[m=0,sigma=0]", "Files", SMALL, "PDCT[m=9,n=9,s=0,sigma=0]"]),
        *select("-s", ["ITP-C[gamma=2]", wrong, "FISTA"]),
        *select("-o", ["L1-L2[lmbd=-1]", "L1-L2"]),
        strict=False,
    )
    for message in ("m must be an integer", "gamma must be", "lmbd must be", "x of shape (79,)"):
        assert message in log
    ends = frame.query("dataset_name == @SMALL").groupby("solver_name")["objective_failure"].last()
    assert ends.notna().to_dict() == {"FISTA": False, "Wrong": True}
    assert not frame.query("p_dataset_s == 0")["objective_support_size"].any()


def test_the_cache_is_reused_until_code_or_data_changes(tmp_path):
    folder = copy_benchmark(tmp_path / "benchmark", ["fista"])
    A, b, _ = planted()

    def run(name, **how):
        frame, _ = benchopt_run(
            folder, name, "-d", "Files[path='./p.npz']", "-o", "L1-L2[max_iter=5]", **how
        )
        return frame["time"].tolist(), frame["objective_value"].iloc[-1]

    np.savez(folder / "p.npz", A=A, b=b)
    first = run("first")
    assert run("again", fresh=True) == first  # with another hash seed
    np.savez(folder / "p.npz", A=A, b=2 * b)
    assert run("new_data")[1] == pytest.approx(4 * first[1])
    shared = folder / "l12bench" / "scoring" / "metrics.py"
    shared.write_text(
        shared.read_text("utf-8").replace("value += self", "value = 7 or self"), "utf-8"
    )
    assert run("new_code")[1] == 7


def sources_of_runs():
    plugins = [ROOT / "objective.py", *ROOT.glob("solvers/*.py"), *ROOT.glob("datasets/*.py")]
    return {*plugins, *shared_sources()}


def test_what_the_cache_key_leaves_out_cannot_change_a_run():
    sources = sources_of_runs()
    left_out = {*ROOT.glob("l12bench/**/*.py"), *ROOT.glob("benchmark_utils/*.py")} - sources
    assert ROOT / "l12bench/scoring/ranking.py" in left_out
    paths = (path.relative_to(ROOT).with_suffix("") for path in left_out)
    modules = {".".join(path.parts).removesuffix(".__init__") for path in paths}
    users = {
        path.relative_to(ROOT).as_posix().removeprefix("l12bench/")
        for path in sources
        for node in ast.walk(ast.parse(path.read_bytes()))
        if modules.intersection(modules_of(node))
    }
    assert users == {"__main__.py", "__init__.py"}  # the ways into the commands, and to `plot`


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_make_watches_the_files_of_the_cache_key(tmp_path):
    (tmp_path / "show.mk").write_text("show:\n\t@echo $(SOURCES)\n")
    listed = command("make", "-s", "-f", "Makefile", "-f", tmp_path / "show.mk", "show", cwd=ROOT)
    assert {ROOT / name for name in listed.splitlines()[-1].split()} == sources_of_runs()


def test_the_guides_examples_reach_the_leaderboard(tmp_path):
    pages = ("own-solver.md", "contributing.md")
    guide = "".join((ROOT / "docs" / page).read_text("utf-8") for page in pages)
    examples = re.findall(r"Save this as `(\w+/.+?)`.*?```python\n(.*?)```", guide, re.DOTALL)
    commands = re.findall(r"```sh\nbenchopt run \. ([^/\n]*)\n```", guide)
    folder = copy_benchmark(tmp_path / "benchmark", ["fista", "itp_adaptive"])
    for name, source in examples:
        (folder / name).write_text(source)
    for name in ("ista.py", "pursuit.py", "landweber.py"):
        assert faults(str(folder / "solvers" / name)) == []

    def ranked(name, *arguments):
        boards = leaderboards(Results(benchopt_run(folder, name, *arguments)[0]))
        return {name.split()[0] for name in next(iter(boards.values())).shown["Solver"]}

    assert "Landweber" in ranked("dataset", *commands[1].split(), "-s", "Landweber")
    assert ranked("solver", *commands[0].split()) == {"ISTA", "FISTA", "ITP-Adaptive"}
    outside = [shutil.move(folder / name, tmp_path) for name, _ in examples]
    by_path = ["-s", outside[0], "-s", outside[1], "-s", outside[2], "-d", outside[3]]
    assert ranked("outside", *by_path) == {"ISTA", "Pursuit", "Landweber"}


def test_only_a_bare_run_leaves_the_slow_solvers_out(tmp_path):
    folder = copy_benchmark(tmp_path / "benchmark", ["fista", "susie"])
    for path in (folder / "datasets").glob("*.py"):
        if path.stem != "steps":
            path.unlink()
    bare, log = benchopt_run(folder, "bare")
    assert set(bare["solver_name"]) == {"FISTA"} and "leaves out SuSiE" in log
    assert set(benchopt_run(folder, "all", "-s", "all")[0]["solver_name"]) == {"FISTA", "SuSiE"}
