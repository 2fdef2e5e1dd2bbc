"""The minimise track: costs, profiles and records against hand figures, and its parts."""

import re

import numpy as np
import pandas as pd
import pytest
import yaml

from l12bench.cli import compare, main, suite
from l12bench.report.exhibits import profiles, tables
from l12bench.scoring import margins, records, verdicts
from l12bench.scoring.experiments import experiments
from l12bench.scoring.ranking import first_standing
from l12bench.scoring.results import Results
from l12bench.suite import baselines, samples
from l12bench.suite.job import further_parts, run_file

STEPS = """
import numpy as np
from benchmark_utils.solver_base import Iterate, IterativeSolver

class Solver(IterativeSolver):
    name, takes_penalties, minimises_f_tar = "Mine", ("l1-l2", "l1"), True

    def iterate(self, problem):
        A, b, lmbd, _ = problem
        x, step = A.zeros(), A.step_size(0.99)
        while True:
            x = problem.penalty.prox(x + step * A.adjoint(b - A.dot(x)), step, lmbd)
            yield Iterate(x)
"""


@pytest.fixture(autouse=True)
def no_records(tmp_path, monkeypatch):
    header = records.FILE.read_text("utf-8").splitlines()[0]
    monkeypatch.setattr(records, "FILE", tmp_path / "lowest.csv")
    records.FILE.write_text(f"{header}\n")


def curve(solver, gaps, pace=1.0, problem=0, suite=3, null=100.0, model="", **metrics):
    """A point each `pace` seconds, above a lowest value of 1, under a limit of 10 s."""
    steps = np.arange(len(gaps) + 1)
    figures = {"value": [null, *(1 + np.array(gaps))], "null_value": null, "stationarity": 1.0}
    return pd.DataFrame(
        {
            "objective_name": f"L1-L2[goal=minimise,{model}suite={suite},track=minimise]",
            **{"dataset_name": f"Toy[k={problem}]", "solver_name": solver, "idx_rep": 0},
            **{"base_seed": 0, "stop_val": steps, "time": pace * steps, "p_obj_setting": None},
            **{"p_obj_suite": suite, "p_obj_track": "minimise", "p_obj_goal": "minimise"},
            **{"p_obj_record": "log", "p_obj_time_limit": 10, "objective_dynamic_objective": 0.0},
            **{f"objective_{name}": value for name, value in (figures | metrics).items()},
        }
    )


def standing_of(*curves):
    return first_standing(Results(pd.concat(curves, ignore_index=True)))


def board_of(*curves):
    return standing_of(*curves).overall.set_index("solver_name")


RACE = (
    curve("steady", [1e-4, 1e-7, 0.0]),
    curve("late", [1, 1, 1, 0.0]),
    curve("stuck", [1e-4, 1e-4], pace=0.25, stationarity=1e-9),
    curve("slow", [1e-2, 1e-4]),
    curve("passing", [0.0, 1e-2], pace=0.01),
)


def test_a_score_is_the_cost_over_the_lowest_and_a_miss_costs_twice_the_limit():
    costs = {"steady": (1, 2, 3), "late": (4, 4, 4), "stuck": (0.25, 20, 20), "slow": (2, 20, 20)}
    costs["passing"] = 20, 20, 20  # it did not stay
    expected = {name: np.cbrt(np.prod(own) / (0.25 * 2 * 3)) for name, own in costs.items()}
    board = board_of(*RACE)
    assert board["score"].to_dict() == pytest.approx(expected)
    assert board["rank"].tolist() == [1, 2, 2, 4, 5]  # within 20% is a tie
    assert board["share_in_worse_minimum"].tolist() == [0, 0, 1, 0, 0]
    shown = tables.overall_board(standing_of(*RACE)).shown
    assert shown["To 1e-6 (ms)"].tolist() == ["2000", "4000", "never", "never", "never"]


def test_the_advice_says_if_the_first_never_reaches_the_lowest_value():
    sound, warning = curve("sound", [1, 0.0], pace=4), "never reaches the lowest F_tar known"
    for gap in (1e-4, 0.0):
        standing = standing_of(curve("hasty", [gap], pace=1e-3), sound)
        choice, reason = verdicts.verdict(standing, *standing.titles)
        assert choice == "hasty" and (f"{warning}, unlike sound" in reason) == (gap > 0)


def test_a_failure_reaches_nothing():
    failed = curve("failed", [0.0, np.inf], failure=[None, None, "it raised"])
    board = board_of(curve("sound", [0.0]), failed)
    assert board["score"].tolist() == pytest.approx([1, 20]) and board["solved"].tolist() == [1, 0]


def test_products_take_the_place_of_time_if_all_are_counted():
    frugal = curve("frugal", [1, 0.0], pace=3, n_products=[0, 2, 4])
    hasty = curve("hasty", [1, 0.0], n_products=[0, 20, 40])
    lost = curve("lost", [1, 1], n_products=[0, 50, 100])
    scores = board_of(frugal, hasty, lost)["score"].to_dict()
    assert scores == pytest.approx({"frugal": 1, "hasty": 10, "lost": 50})
    scores = board_of(frugal, hasty, curve("uncounted", [0.0]))["score"].to_dict()
    assert scores == pytest.approx({"uncounted": 1, "hasty": 2, "frugal": 6})


def test_the_profiles_count_draws_within_a_factor_and_within_a_budget():
    times = {"a": (1, 4, np.inf), "b": (2, 1, 3)}
    standing = standing_of(
        *(
            curve(name, [float(time == np.inf)], min(time, 9), problem)
            for name, own in times.items()
            for problem, time in enumerate(own)
        )
    )

    def steps(figure):
        return {c.solver: dict(zip(c.x[1:-1], c.y[1:-1], strict=True)) for c in figure.curves}

    by_factor, by_budget = (f(standing, "1e-6") for f in (profiles.performance, profiles.data))
    assert steps(by_factor) == {"a": {1: 0.333, 4: 0.667}, "b": {1: 0.667, 2: 1}}
    assert steps(by_budget) == {"a": {1: 0.333, 4: 0.667}, "b": {1: 0.333, 2: 0.667, 3: 1}}


def test_a_shipped_value_binds_and_only_a_lower_one_replaces_it():
    records.keep(curve("holder", [0.0]))
    records.keep(curve("higher", [0.5]))
    assert board_of(curve("alone", [1e-4]))["solved"].tolist() == [0]
    assert "No shipped record" in margins.headline(standing_of(curve("equal", [-1e-13])))
    standing = standing_of(curve("holder", [0.0]), curve("new", [-0.01]))
    assert margins.headline(standing).endswith("lowest F_tar is set by new on 1 draw.")
    assert profiles.new_records(standing).shown["Lower by"].tolist() == ["1.0e-02"]
    assert standing.overall.set_index("solver_name")["solved"].to_dict() == {"new": 1, "holder": 0}
    records.keep(curve("new", [-0.01]))
    assert pd.read_csv(records.FILE)[["value", "solver_name"]].values.tolist() == [[0.99, "new"]]


@pytest.mark.parametrize("other", [{"null": 101.0}, {"model": "penalty=mcp,"}, {"suite": 2}])
def test_a_record_is_of_one_draw_and_one_model(other):
    records.keep(curve("holder", [0.0]))
    assert board_of(curve("alone", [1e-4], **other))["solved"].tolist() == [1]


def test_runs_that_set_no_record_leave_the_file_as_it_is():
    records.keep(curve("holder", [0.0]))
    before = records.FILE.read_bytes()
    for others in (curve("other track", [0.0], null_value=np.nan), curve("higher", [0.5])):
        records.keep(others)
        assert records.FILE.read_bytes() == before


def test_suite_2_is_still_ranked_by_the_gap():
    board = board_of(curve("low", [1, 1, 0.0], suite=2), curve("quick", [1e-4], 0.001, suite=2))
    assert board["score"].to_dict() == pytest.approx({"low": 1e-6, "quick": 1e-4})


def test_each_penalty_has_its_own_ranking():
    rows = pd.concat([curve("a", [0.0]), curve("b", [0.0], model="penalty=l1,")])
    found = [(e.name, e.suite, set(e.results.runs["solver_name"])) for e in experiments(rows)]
    assert found == [("minimise", 3, {"a"}), ("minimise, l1", 3, {"b"})]


def test_stored_curves_keep_their_costs():
    rng = np.random.default_rng(0)
    gaps = np.geomspace(1, 1e-12, 99) * np.exp(rng.normal(0, 2, (6, 99)))
    rows = pd.concat([curve(f"s{k}", own, 2.0**-k) for k, own in enumerate(gaps)])
    kept = baselines.compact(rows).assign(objective_dynamic_objective=0.0)
    assert len(kept) < len(rows) / 3
    pd.testing.assert_series_equal(board_of(kept)["score"], board_of(rows)["score"])


def test_the_long_parts_are_left_out_unless_all_are_wanted():
    every, quick = (further_parts(run_file("minimise"), is_full) for is_full in (True, False))
    limits = {path: re.search(r"time_limit=(\d+)", path.read_text("utf-8"))[1] for path in every}
    assert set(quick) == {path for path in every if limits[path] == "1"} < set(every)
    assert further_parts(run_file("recovery")) == ()


def test_compare_ranks_a_solver_only_where_it_takes_the_penalty(tmp_path, monkeypatch, capsys):
    (tmp_path / "minimise").mkdir()
    for name, model in {"minimise": "", "minimise/side": "penalty=[l1,mcp],"}.items():
        objective = f"L1-L2[suite=3,track=minimise,goal=minimise,{model}reg=0.1,time_limit=5]"
        settings = {"dataset": ["Planted-Point[m=16,n=32,s=2]"], "solver": ["ITAC", "FISTA"]}
        settings |= {"objective": [objective], "seed": 0, "n-repetitions": 1}
        (tmp_path / f"{name}.yml").write_text(yaml.safe_dump(settings))
    for module in (compare, suite):
        monkeypatch.setattr(module, "run_file", lambda *_: tmp_path / "minimise.yml")
    monkeypatch.setattr(baselines, "FOLDER", tmp_path / "stored")
    monkeypatch.setattr(samples, "slowness", lambda *_: 1.0)
    monkeypatch.chdir(tmp_path)
    assert main(["suite", "-t", "minimise", "--store"]) == 0
    assert len(pd.read_csv(records.FILE)) == 3
    (tmp_path / "mine.py").write_text(STEPS)
    capsys.readouterr()
    assert main(["compare", "mine.py", "-t", "minimise", "--no-checks"]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    ranks = re.findall(r"== (minimise[^:]*):.*? ranks \d of (\d)", printed)
    assert ranks == [("minimise", "2"), ("minimise, l1", "3")]
