"""Each track's score and ranking, against figures worked out by hand."""

import math
from itertools import product

import numpy as np
import pandas as pd
import pytest
from helpers import MINIMISERS, benchopt_run, objective, planted

from l12bench.common.checks import InputError
from l12bench.report.exhibits import convergence, suite, tables
from l12bench.report.exhibits.overview import solver_map
from l12bench.report.summary import summary_text
from l12bench.running.catalog import SOLVERS
from l12bench.running.plugins import load_solver
from l12bench.scoring import margins
from l12bench.scoring.experiments import experiments
from l12bench.scoring.ranking import VALIDATED, first_standing, standings
from l12bench.scoring.results import Results


def run(track, solver, problem=0, time=1.0, suite=1, **metrics):
    goal = "minimise" if track == "minimise" else "recover"
    described = {"p_obj_suite": suite, "p_obj_track": track, "p_obj_goal": goal}
    described |= {"p_obj_record": "final", "p_obj_setting": None, "objective_name": "L1-L2"}
    metrics = {"value": 1.0, "dynamic_objective": 1.0, "rel_err": 0.5, "target": 0.02} | metrics
    where = {"dataset_name": f"Toy[k={problem}]", "solver_name": solver, "idx_rep": 0}
    figures = {f"objective_{name}": value for name, value in metrics.items()}
    return described | where | {"stop_val": 1, "time": time} | figures


def standing_of(*runs):
    return first_standing(Results(pd.DataFrame(runs)))


def scores(standing):
    return standing.overall.set_index("solver_name")["score"].to_dict()


def test_recovery_is_the_geometric_mean_of_the_error_over_the_oracles():
    errors = {
        "near": (0.021, 1e-15),
        "wild": (50.0, 0.004),
        "absent": (0.01,),
        "Auto": (0.04, 1e-9),
    }
    standing = standing_of(
        *(
            run("recovery", name, k, rel_err=error, oracle_error=(0.01, 0.0)[k])
            for name, own in errors.items()
            for k, error in enumerate(own)
        ),
        run("recovery", "broken", 0, rel_err=math.inf, oracle_error=0.01, failure="it raised"),
        run("recovery", "broken", 1, rel_err=0.0, oracle_error=0.0),
    )
    # An error counts as at least 0.001, and at most as that of x = 0, as do a skip and a failure.
    expected = {"near": 2.1 * 1, "Auto": 4 * 1, "broken": 100 * 1, "wild": 100 * 4, "absent": 1000}
    assert list(scores(standing)) == list(expected)
    assert scores(standing) == pytest.approx({k: v**0.5 for k, v in expected.items()})
    assert margins.track_line(standing) == (
        "near: 1.45",
        "Auto ‡ has 1.38 times the error, a close call",
        "The oracle scores 1, and the leader misses 50% of the targets",
    )
    assert suite.tally(standing, "Auto").endswith("level with the best on 1, and behind it on 1.")
    for exhibit in (tables.overall_board(standing), solver_map(standing)):
        assert (
            "‡ was developed with l12bench" in exhibit.title
            and "Auto (recovery, statistics" in exhibit.title
        )
    assert solver_map(standing).solvers["Auto"] == "Auto ‡"


def test_minimisers_are_ranked_by_the_gap_and_then_by_time():
    ends = {"slow": (2.0, 9.0), "quick": (2.000001, 1.0), "near": (2.002, 0.1), "far": (1e9, 0.1)}
    standing = standing_of(
        *(
            run("minimise", name, time=time, value=value, null_value=10.0, truth_value=3.0)
            for name, (value, time) in ends.items()
        )
    )
    assert scores(standing) == pytest.approx({"quick": 1e-6, "slow": 1e-6, "near": 1e-3, "far": 4})
    assert standing.overall["solver_name"].tolist() == ["quick", "slow", "near", "far"]
    assert standing.overall["rank"].tolist() == [1, 2, 3, 4]
    assert standing.overall["solved"].tolist() == [1, 1, 0, 0]
    assert margins.track_line(standing).lead == "slow takes 9 s, not 1 s"


def test_the_truth_counts_among_the_known_values():
    alone = run("minimise", "alone", value=3.0, null_value=10.0, truth_value=2.0)
    assert scores(standing_of(alone)) == {"alone": pytest.approx(0.5)}


@pytest.mark.parametrize(
    ("track", "metric", "values", "expected"),
    [
        ("statistics", "relative_risk", (0.04, 400), math.sqrt(0.04 * 10)),
        ("measured", "relative_holdout_error", (0.25, 3), 0.5),
        ("measured", "rel_err", (0.25, 0.04), 0.1),
        ("images", "psnr", (20, 40), 10 ** (-30 / 20)),
    ],
)
def test_the_other_scores(track, metric, values, expected):
    runs = [run(track, "one", k, **{metric: value}) for k, value in enumerate(values)]
    assert scores(standing_of(*runs)) == {"one": pytest.approx(expected)}


@pytest.mark.parametrize("seed", range(8))
def test_a_clear_lead_is_one_that_few_changes_of_sign_would_match(seed):
    logs = np.random.default_rng(seed).normal([[-2.0], [-1.6]], 0.4, (2, 8))
    standing = standing_of(
        *(
            run("statistics", name, k, relative_risk=math.exp(value))
            for name, own in zip("ab", logs, strict=True)
            for k, value in enumerate(own)
        )
    )
    leads = logs[1] - logs[0]
    chance = np.mean([signs @ leads >= leads.sum() - 1e-12 for signs in product([1, -1], repeat=8)])
    is_clear = chance <= 0.025
    assert margins.is_clear(standing, "a", "b") == is_clear


def test_a_scores_interval_covers_the_truth_as_often_as_it_says():
    logs = np.random.default_rng(0).normal(-2, 0.5, (300, 30))
    board = standing_of(
        *(
            run("statistics", f"s{solver}", k, relative_risk=math.exp(value))
            for (solver, k), value in np.ndenumerate(logs)
        )
    ).overall
    assert board["score"].between(board["score_low"], board["score_high"]).all()
    covers = (board["score_low"] <= math.exp(-2)) & (math.exp(-2) <= board["score_high"])
    assert 0.9 <= covers.mean() <= 0.98


def test_too_few_problems_get_no_interval():
    standing = standing_of(*(run("statistics", "a", k, relative_risk=0.1) for k in range(5)))
    assert "95% interval" not in tables.overall_board(standing).shown


def at_settings(risks):
    """Of one solver, by problem, draw and setting."""
    return Results(
        pd.DataFrame(
            run("statistics", "a", problem, relative_risk=risk)
            | {"idx_rep": draw, "p_obj_setting": setting or None}
            | {"objective_name": f"L1-L2[setting={setting}]" if setting else "L1-L2"}
            for (problem, draw, setting), risk in np.ndenumerate(risks)
        )
    )


@pytest.mark.parametrize("draws", [1, 2, 3])
def test_a_setting_is_chosen_on_the_other_draws(draws):
    risks = np.random.default_rng(draws).uniform(0.1, 1, (4, draws, 5))
    expected = []
    for problem, draw in np.ndindex(4, draws):
        others = np.delete(risks[problem], draw, 0) if draws > 1 else np.delete(risks, problem, 0)
        expected.append(risks[problem, draw, others.reshape(-1, 5).prod(axis=0).argmin()])
    found = standings(at_settings(risks))
    assert list(found) == ["untuned", VALIDATED, "best setting"]
    chosen = found[VALIDATED].entries.sort_values(["problem", "idx_rep"])["score"]
    np.testing.assert_allclose(chosen, expected)


def test_a_draws_own_score_never_breaks_a_tie():
    risks = np.array([[[0.5, 0.5, 0.5], [0.3, 0.3, 0.1]]])
    assert sorted(standings(at_settings(risks))[VALIDATED].entries["score"]) == [0.3, 0.5]


def test_one_draw_cannot_be_cross_validated():
    assert VALIDATED not in standings(at_settings(np.ones((1, 1, 3))))


def test_tracks_stay_apart_in_one_file_and_versions_never_mix():
    runs = [run("statistics", "a", relative_risk=0.1), run("recovery", "a", 1, oracle_error=0.1)]
    found = experiments(pd.DataFrame(runs))
    assert [(each.name, each.suite) for each in found] == [("recovery", 1), ("statistics", 1)]
    with pytest.raises(InputError, match="suites 2 and 1"):
        experiments(pd.DataFrame([*runs, run("recovery", "b", suite=2)]))


def test_only_solvers_of_f_tar_take_part_in_minimising():
    A, b, _ = planted()
    model = objective(goal="minimise")
    model.set_data(A=A, b=b)
    names = [*SOLVERS, "ITP-Adaptive[debias=True]"]
    admitted = {name for name in names if model.admit(load_solver(name, {})) is None}
    assert admitted == MINIMISERS


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"goal": "minimize"}, "goal must be one of 'recover', 'minimise'"),
        ({"goal": "minimise", "setting": 1}, "setting varies λ"),
        ({"track": "minimise"}, "goal=minimise is the goal of track=minimise"),
        ({"track": "mine"}, "track must be one of"),
        ({"time_limit": 0}, "time_limit must be a number > 0"),
    ],
)
def test_bad_goals_are_named(parameters, message):
    assert message in objective(**parameters).skip(A=np.eye(2), b=np.ones(2))[1]


def test_goal_minimise_from_the_command_line(lean_benchmark):
    problem = "Gaussian[m=40,n=80,s=4,sigma=0.05]"
    goal = "L1-L2[goal=minimise,reg=0.05]"
    frame, log = benchopt_run(lean_benchmark, "lowest", "-d", problem, "-o", goal, plot=True)
    assert set(frame["solver_name"]) == {"ITP-C", "ITP-Adaptive"}
    assert "FISTA does not minimise F_tar" in log
    assert "Gap in F_tar" in summary_text([lean_benchmark / "outputs/lowest.parquet"])
    results = Results(frame)
    figure, _ = convergence.views(results).values()
    own = frame.loc[frame["solver_name"] == "ITP-C", "objective_value"]
    curve = next(curve for curve in figure.curves if curve.solver == "ITP-C")
    assert curve.y[0] == pytest.approx(own.iloc[1] - frame["objective_value"].min(), rel=1e-3)


def test_psnr_is_called_the_mean_that_it_is():
    standing = standing_of(*(run("images", "TV", k, psnr=dB) for k, dB in enumerate((10, 40))))
    board = tables.overall_board(standing)
    assert board.shown["PSNR"][0].startswith("25.0") and "PSNR: a mean in dB" in board.title
