"""Ranks, ties, failures and skips, on results whose order is known in advance."""

import os

import numpy as np
import pandas as pd
import pytest
from made_up_results import curve, frame, on_track
from scipy.stats import binomtest, gmean

from l12bench import InputError
from l12bench.report.exhibits import tables, tradeoffs
from l12bench.report.exhibits.overview import solver_map
from l12bench.report.summary import summary_text
from l12bench.scoring import significance, verdicts
from l12bench.scoring.experiments import experiments
from l12bench.scoring.ranking import first_standing, standings
from l12bench.scoring.results import Results

RIGHT, WRONG, PASSING = [1, 0.1, 0.001], [1, 0.5], [1, 0.001, 0.4]
TUNED = {
    "objective_name": "L1-L2[record=final,setting=2]",
    "p_obj_record": "final",
    "p_obj_setting": 2,
}


def run(solver, errors, rep=0, seconds=0.01, **columns):
    """As today's objective records it."""
    today = {"objective_target": 0.01, "p_obj_setting": np.nan}
    return curve(solver, errors, rep, time=np.linspace(0, seconds, len(errors)), **today | columns)


def standing(*runs):
    return first_standing(Results(frame(*runs)))


def shown(*runs):
    return tables.overall_board(standing(*runs)).shown.set_index("Solver")


def ranks(*runs):
    return shown(*runs)["Rank"].to_dict()


def words(*runs):
    one = standing(*runs)
    return verdicts.verdict(one, *one.titles)


def test_passing_through_the_target_is_shown_and_not_ranked():
    table = shown(run("Quick", PASSING, seconds=0.001), run("Sound", RIGHT))
    assert table[["Rank", "Solved", "Solved at any iterate"]].to_numpy().tolist() == [
        ["1", "yes", "yes"],
        ["2", "no", "yes"],
    ]
    assert table.index[0] == "Sound"


def test_each_draw_has_its_own_target():
    runs = [run("A", [1, 0.1], rep, objective_target=t) for rep, t in enumerate([0.2, 0.05])]
    assert Results(frame(*runs)).runs[["on_target", "solved"]].sum().tolist() == [1, 0]


def test_each_problem_weighs_the_same():
    many = [run(name, e, rep) for name, e in (("A", RIGHT), ("B", WRONG)) for rep in range(9)]
    few = [run(name, e, s=s) for name, e in (("A", WRONG), ("B", RIGHT)) for s in (1, 2)]
    assert shown(*many, *few)["Solved (%)"].to_dict() == {"B": "67", "A": "33"}


def test_time_is_a_shifted_geometric_mean():
    times = np.array([1e-5, 0.002, 3.0])
    board = standing(*(run("A", RIGHT, seconds=t, s=s) for s, t in enumerate(times))).overall
    assert board["time"][0] == pytest.approx(gmean(times + 1e-3) - 1e-3)


def test_ties_share_a_rank_and_do_not_chain():
    runs = [run(name, RIGHT, seconds=t) for name, t in {"A": 1, "B": 1.15, "C": 1.3}.items()]
    assert ranks(*runs) == {"A": "1", "B": "1", "C": "3"}
    assert words(*runs).choice == "A and B (tie)"


def test_a_failure_is_listed_with_its_reason_and_cannot_lead():
    crash = run("Crash", [1, 0.001], s=2, objective_failure=[None, "ValueError: no"])
    runs = [run("Crash", RIGHT, seconds=1e-4), crash, run("A", RIGHT), run("A", RIGHT, s=2)]
    table = shown(*runs)
    assert table.loc["Crash", ["Rank", "Notes"]].tolist() == ["2", "failed 1 of 2: ValueError: no"]
    (failures,) = tables.failures(Results(frame(*runs))).values()
    assert failures.data.iloc[0, :3].tolist() == ["Crash", "ValueError: no", 1]


def test_a_skip_is_no_failure_and_raises_no_rank():
    rival = [run("A", RIGHT), run("A", WRONG, s=2, seconds=9)]
    easy, slow = run("B", RIGHT), run("B", WRONG, s=2, seconds=99)
    assert ranks(*rival, easy) == ranks(*rival, easy, slow) == {"A": "1", "B": "2"}
    assert shown(*rival, easy).loc["B", "Notes"] == "skipped 1 of 2"
    assert not tables.failures(Results(frame(*rival, easy)))
    assert solver_map(standing(*rival, easy)).rows[0].cells[1].detail == "B: skipped"


def test_in_an_old_file_a_missing_draw_is_a_failure():
    sound = [curve("FISTA", RIGHT, rep) for rep in range(3)]
    table = shown(curve("Flaky", RIGHT, 0), curve("Flaky", [1, np.nan], 1), *sound)
    assert table["Solved (of 3)"].to_dict() == {"FISTA": "3", "Flaky": "1"}
    assert table.loc["Flaky", "Notes"].startswith("failed 2 of 3: it left no result; it returned")


def test_merged_files_count_each_run_once_and_invent_no_failure():
    old = [curve("FISTA", WRONG, rep) for rep in range(3)]
    new = [curve(name, RIGHT, run_date="2026-02-02") for name in ("FISTA", "Mine")]
    table = shown(*old, *new, *new)
    assert table[["Solved", "Draws"]].to_numpy().tolist() == [["1", "1"], ["1", "3"]]


def test_an_image_is_ranked_by_its_error_and_the_layout_is_marked():
    def image(name, error, seconds, **columns):
        psnr = -20 * np.log10(error)
        return curve(name, [1, error], time=[0, seconds], objective_psnr=psnr, **columns)

    runs = [image("TV", 0.05, 9, objective_uses_layout=1), image("FISTA", 0.1, 1)]
    assert shown(*runs)["Solved"].to_dict() == {"TV †": "yes", "FISTA": "no"}
    assert words(*runs).reason.endswith("Without the layout: FISTA, 20.0 dB.")
    assert [cell.text for cell in solver_map(standing(*runs)).rows[0].cells] == ["≈", "−6"]


def test_graded_problems_alone_are_ranked_by_their_errors_together():
    errors = {"Sharp": (1e-4, 4e-3, 9), "Quick": (2e-3, 2e-3, 1)}
    runs = [
        run(name, [1, error], s=s, seconds=seconds, objective_graded=1)
        for name, (*both, seconds) in errors.items()
        for s, error in enumerate(both)
    ]
    assert list(shown(*runs)["Error"].items()) == [("Sharp", "6.32e-04"), ("Quick", "2.00e-03")]
    assert verdicts.headline(standing(*runs)).startswith("Lowest error over the 2 problems: Sharp.")


def test_held_out_rows_decide_with_the_support_size_beside_them():
    runs = [
        curve(name, [9, value], objective_holdout_error=[3, error], objective_support_size=size)
        for name, value, error, size in [("Overfit", 1, 2.0, 40), ("Lean", 5, 1.0, 4)]
    ]
    table = shown(*(each.drop(columns="objective_rel_err") for each in runs))
    assert table.loc["Lean", ["Rank", "Held-out RMSE", "Nonzeros"]].tolist() == [
        "1",
        "1.00e+00",
        "4",
    ]


def test_without_a_truth_the_final_objective_decides():
    values = {"Good": [9, 2, 1], "Poor": [9, 1.5], "Lucky": [9, 0.5, 4]}
    table = shown(*(curve(*item).drop(columns="objective_rel_err") for item in values.items()))
    assert list(table.index) == ["Good", "Poor", "Lucky"] and "Final F_tar" in table


def test_the_best_setting_is_a_second_standing_on_the_same_problem():
    runs = [run("A", WRONG), run("A", RIGHT, seconds=1, **TUNED), run("B", [1, 0.2])]
    runs += [run("C", RIGHT, seconds=5), run("C", WRONG, **TUNED)]
    results = Results(frame(*runs))
    assert results.runs["problem"].nunique() == 1
    orders = {name: "".join(s.overall["solver_name"]) for name, s in standings(results).items()}
    assert orders == {"untuned": "CBA", "best setting": "ACB"}
    assert all(
        name[name.index("(") + 1 : -1] in t.title
        for name, t in tables.leaderboards(results).items()
    )


def test_no_table_depends_on_the_order_of_rows():
    rng = np.random.default_rng(0)
    runs = [
        run(name, 10 ** rng.uniform(-3, 0, 4), rep, s=s, **setting)
        for name in "ABC"
        for rep in range(2)
        for s in (9, 10)
        for setting in ({}, TUNED)
    ]

    def texts(rows):
        results = Results(rows)
        found = tables.leaderboards(results) | tables.accuracy_tables(results)
        return [(name, t.title, t.data.to_csv()) for name, t in found.items()]

    assert texts(frame(*runs).sample(frac=1, random_state=1)) == texts(frame(*runs))


def test_a_run_by_tolerance_ends_at_its_smallest():
    rows = run("A", RIGHT, stop_val=[1e38, 1, 0.1], sampling_strategy="Tolerance")
    assert Results(rows[::-1]).runs["final_error"].tolist() == [0.001]


@pytest.mark.parametrize("lead", [5, 6])
def test_a_lead_is_clear_only_if_the_sign_test_says_so(lead):
    runs = [run("A", RIGHT, rep, s=s) for rep in range(5) for s in (0, 1)]
    runs += [run("B", WRONG if k < lead else RIGHT, k % 5, s=k // 5) for k in range(10)]
    is_clear = binomtest(lead, lead).pvalue <= 0.05
    assert (
        ("Too close to call" not in verdicts.headline(standing(*runs))) == is_clear == (lead == 6)
    )


@pytest.mark.parametrize(
    ("last", "ending"), [(9, "behind in 6 of 6."), (0.9, "too close to call.")]
)
def test_a_verdict_says_how_sure_it_is(last, ending):
    runs = [run("A", RIGHT, rep, seconds=1) for rep in range(6)]
    runs += [run("B", RIGHT, rep, seconds=t) for rep, t in enumerate([9, 9, 9, 9, 9, last])]
    assert words(*runs).reason.endswith(ending)


def test_the_profile_and_the_frontier():
    runs = [run("A", RIGHT, seconds=1), run("A", WRONG, s=2, seconds=1)]
    runs += [run(name, RIGHT, s=s, seconds=t) for name, t in (("B", 4), ("C", 8)) for s in (50, 2)]
    profile = {
        c.label: dict(zip(c.x, c.y, strict=True)) for c in tradeoffs.profile(standing(*runs)).curves
    }
    assert profile["A"] == {1: 0.5, 12: 0.5} and profile["C"] == {1: 0, 2: 0.5, 8: 1, 12: 1}
    points = tradeoffs.frontier(standing(*runs)).curves
    assert {c.label for c in points if c.drawn_as == "named points"} == {"A", "B"}


def test_a_file_joins_another_only_on_its_problems():
    suite = [run(name, RIGHT, s=s, source="suite") for name in "AB" for s in (1, 2)]
    others = [run("Mine", RIGHT, s=1, source="mine"), run("A", RIGHT, s=3, source="speed")]
    assert [each.name for each in experiments(frame(*others, *suite))] == ["suite + mine", "speed"]


def test_the_summary_reads_a_folders_newest_result_and_calls_one_draw_one(tmp_path):
    with pytest.raises(InputError, match="holds no result"):
        summary_text([tmp_path])
    run("Old", RIGHT).to_parquet(tmp_path / "z.parquet")
    os.utime(tmp_path / "z.parquet", (0, 0))
    frame(run("New", RIGHT), run("New", RIGHT, s=2)).to_parquet(tmp_path / "a.parquet")
    text = " ".join(summary_text([tmp_path]).split())
    assert "New solves the most" in text and "Old" not in text and "hint only" in text
    assert "100" not in text and "median" not in text.lower()


@pytest.mark.parametrize(
    ("error", "oracle", "warning"),
    [
        (0.57, 0.9, "the lowest error is 57%."),
        (0.1, 0.001, "the lowest error is 10%, and none meets the target."),
        (0.02, 0.015, None),
    ],
)
def test_a_verdict_gives_the_error_and_says_if_nothing_is_recovered(error, oracle, warning):
    run = on_track("recovery", "EP", "Toy", rel_err=error, oracle_error=oracle)
    one = standing(run)
    reason = verdicts.verdict(one, *one.titles).reason
    assert f"{error / oracle:.3g} (RelErr {error:.0%})" in reason
    assert reason.startswith(f"{verdicts.NOT_RECOVERED}: {warning}" if warning else "Error")


@pytest.mark.parametrize("problems", [5, 8, 30])
def test_all_pairs_at_once_agree_with_the_test_of_one(problems):
    rng = np.random.default_rng(problems)
    losses = pd.DataFrame(rng.standard_normal((problems, 5)) + 0.5 * np.arange(5))
    losses = losses.assign(twin=losses[0]).rename(columns=str).rename_axis("problem")
    clear = [(a, b) for a in losses for b in losses if significance.is_clear(losses[a], losses[b])]
    assert significance.clear_pairs(losses) == clear and bool(clear) == (problems > 5)
