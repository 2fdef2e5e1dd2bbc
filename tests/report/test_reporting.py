import numpy as np
import pytest
import yaml
from benchopt.benchmark import Benchmark
from helpers import OUR_SOLVERS, PEERS, ROOT
from made_up_results import curve, frame
from scipy.stats import binomtest, norm

from l12bench.report import ablation, claims, convergence, phase, pictures, tables
from l12bench.report.exhibits import solver_styles
from l12bench.report.paper import COMPARED
from l12bench.report.results import Results
from l12bench.report.summaries import wilson_interval

SOLVED, UNSOLVED = [1, 0.1, 0.005, 0.001, 0.002], [1, 0.5]


def leaderboard(*curves):
    return next(iter(tables.leaderboards(Results(frame(*curves))).values()))


def verdicts(*curves):
    table = claims.views(Results(frame(*curves)))["all claims"].data
    return {line.Claim: line.Verdict == "reproduced" for line in table.itertuples()}


@pytest.mark.parametrize(("successes", "trials"), [(0, 25), (7, 25), (100, 100), (1, 2)])
def test_wilson_interval_agrees_with_scipy(successes, trials):
    expected = binomtest(successes, trials).proportion_ci(method="wilson")
    assert wilson_interval(successes, trials) == pytest.approx(tuple(expected))


@pytest.mark.parametrize("delta", [0.1, 0.5, 0.9])
def test_the_threshold_agrees_with_the_formula_of_donoho_maleki_and_montanari(delta):
    z = np.linspace(0.01, 5, 5000)
    tail = (1 + z**2) * norm.cdf(-z) - z * norm.pdf(z)
    rho = ((1 - 2 / delta * tail) / (1 + z**2 - 2 * tail)).max()
    assert phase.l1_sparsity_ratio(delta) == pytest.approx(rho * delta, rel=1e-4)


def test_a_run_is_summarised_at_its_first_point_on_target():
    (run,) = Results(curve("FISTA", SOLVED)).runs.itertuples()
    assert (run.time_to_target, run.iterations_to_target) == (0.002, 2)
    assert (run.best_error, run.final_error, run.rises) == (0.001, 0.002, 1)


def test_a_restarted_solvers_times_never_run_backwards():
    results = Results(curve("celer", SOLVED, time=[0, 5, 4, 3, 6]))
    assert results.rows["time"].tolist() == [0, 3, 3, 3, 6]


def test_runs_that_raised_or_diverged_count_as_failures():
    sound = [curve("FISTA", SOLVED, rep) for rep in range(3)]
    flaky = [curve("Flaky", [1, 1e-3], 0), curve("Flaky", [1, np.nan], 1)]
    assert leaderboard(*flaky, *sound).shown.to_numpy().tolist() == [
        ["FISTA", "100% (3 of 3)", "2", "2.00e-03"],
        ["Flaky", "33% (1 of 3)", "never", "failed"],
    ]
    results = Results(frame(*flaky, *sound))
    figure = convergence.figure(results, results.rows["problem"][0], "error", "time")
    assert figure.curves[1].y == [None]


def test_a_finished_run_stays_in_the_median_curve():
    results = Results(
        frame(*(curve("PGD", e, r) for r, e in enumerate([[1, 0.5], [1, 0.6], SOLVED])))
    )
    (line,) = convergence.figure(results, results.rows["problem"][0], "error", "iteration").curves
    assert line.y == [0.5] * 4


def test_merged_files_count_each_run_once_and_invent_no_failure():
    old = [curve("FISTA", UNSOLVED, rep) for rep in range(3)]
    new = [curve(name, SOLVED, run_date="2026-02-02") for name in ("FISTA", "Mine")]
    assert leaderboard(*old, *new, *new).shown["Solved"].tolist() == [
        "100% (1 of 1)",
        "33% (1 of 3)",
    ]


def test_without_a_truth_the_objective_decides():
    curves = [
        curve("Good", [9, 2, 1.001, 1]),
        curve("Poor", [9, 1.5]),
        curve("Lucky", [9, 3, 3, 0.5, 4]),
    ]
    table = leaderboard(*(c.drop(columns="objective_rel_err") for c in curves))
    assert table.data["iterations_to_target"].tolist() == [2, 3, np.inf]
    assert "F_tar" in table.title and "Final F_tar" in table.shown


def test_phase_transition_counts_a_missing_size_as_failure():
    runs = [curve("FISTA", SOLVED if s < 30 else UNSOLVED, m=50, n=100, s=s) for s in (10, 20, 30)]
    (figure,) = phase.views(
        Results(frame(*runs, curve("Mine", SOLVED, m=50, n=100, s=10)))
    ).values()
    fista, mine, threshold = figure.curves
    assert (fista.x, fista.y, mine.y) == ([0.1, 0.2, 0.3], [1, 1, 0], [1, 0, 0])
    assert threshold.x[0] == pytest.approx(0.1928, abs=1e-4)


@pytest.mark.parametrize(
    ("sizes", "expected"),
    [
        ([8], {"Solver": ["FISTA"], "PSNR (dB)": ["20.00"]}),
        ([8, 9], {"Problem": ["size=8", "size=9"], "FISTA": ["20.00", "20.00"]}),
    ],
)
def test_the_psnr_table_holds_the_median_with_failures_counted(sizes, expected):
    runs = [
        curve("FISTA", UNSOLVED, rep, objective_psnr=psnr, dataset_name=f"Image[size={size}]")
        for size in sizes
        for rep, psnr in enumerate([30, 20, np.nan])
    ]
    (table,) = pictures.psnr_tables(Results(frame(*runs))).values()
    assert table.shown.to_dict("list") == expected


def test_ablation_marks_the_rise():
    (figure,) = ablation.views(Results(curve("ITAC", [4, 2, 3, 1], p_obj_max_iter=100))).values()
    assert (figure.curves[1].x, figure.curves[1].y) == ([1, 2, None], [2, 3, None])


def test_colours_are_distinct_and_depend_on_the_name_alone():
    together = solver_styles([*OUR_SOLVERS, *PEERS, "Mine"])
    assert len({style.colour for style in together.values()}) == len(together)
    for name in ("Mine", "ITAC"):
        assert solver_styles([f"{name}[a=1]"])[f"{name}[a=1]"] == together[name]


@pytest.mark.parametrize("holds", [True, False])
def test_verdicts_follow_the_results(holds):
    def reaching(iteration, final):
        return [1.0] * iteration + [final]

    falling, rising = [3, 2, 1], [3, 1, 2]
    mine, theirs = (SOLVED, UNSOLVED) if holds else (UNSOLVED, SOLVED)
    slow = 1 if holds else 3
    image = {"dataset_name": "Wavelet-Image[size=8]", "p_obj_record": "final", "s": None}
    short = {"objective_name": "L1-L2[max_iter=100]", "p_obj_max_iter": 100}
    found = verdicts(
        curve("ITP-C", falling if holds else rising, **short),
        curve("ITP-C-no-check", rising if holds else falling, **short),
        curve("ITP-C", reaching(14 * slow, 2.6e-3 * slow)),
        curve("ITP-C", reaching(24, 1e-15 if holds else 1e-4), sigma=0),
        curve("FISTA", reaching(352 // slow, 2.8e-3 / slow)),
        curve("FISTA", reaching(466, 1.5e-3), sigma=0),
        *(curve(name, theirs) for name in COMPARED[2:]),
        *(
            curve(name, mine if name == "ITP-C" else theirs, m=256, n=512, s=s, objective_name="P")
            for name in COMPARED
            for s in (10, 20, 30)
        ),
        *(
            curve(name, UNSOLVED, objective_psnr=30 if (name == "ITP-C") == holds else 20, **image)
            for name in COMPARED
        ),
    )
    assert found == {claim.statement: holds for claim in claims.CLAIMS}


def test_other_settings_decide_no_claim():
    assert not claims.views(
        Results(
            frame(curve("ITP-C[gamma=0.1]", SOLVED), curve("FISTA", SOLVED, s=9, run_date="later"))
        )
    )


@pytest.mark.parametrize("record", ["log", "final"])
def test_every_plot_survives_a_file_that_it_does_not_apply_to(record):
    kinds = yaml.safe_load((ROOT / "config.yml").read_text())["plots"]
    assert sorted(kinds) == sorted(path.stem for path in (ROOT / "plots").glob("*.py"))
    result = curve("Mine", [np.inf], p_obj_record=record).filter(regex="^(?!p_dataset|.*rel_err)")
    data, options = Benchmark(ROOT).get_plot_data(result, kinds)
    assert options["psnr"]["view"] == options["claims"]["view"] == ["not applicable"]
    assert all(data[kind] for kind in kinds)


@pytest.mark.parametrize("path", sorted((ROOT / "configs").rglob("*.yml")), ids=lambda p: p.stem)
def test_run_files_name_real_plugins_and_parameters(path):
    config, plugins = yaml.safe_load(path.read_text("utf-8")), Benchmark(ROOT)
    if path.parent.name == "parallel":
        assert config["backend"] in ("dask", "submitit")
        return
    assert plugins.check_solver_patterns(config["solver"])
    assert plugins.check_dataset_patterns(config["dataset"])
    assert plugins.check_objective_filters(config.get("objective"))
