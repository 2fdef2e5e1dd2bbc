import numpy as np
import pytest
import yaml
from benchopt.benchmark import Benchmark
from helpers import ROOT
from made_up_results import curve, frame
from scipy.stats import binomtest, norm

from l12bench.report.exhibits import (
    convergence,
    growth,
    phase,
    phase_diagram,
    pictures,
    signals,
    tradeoffs,
)
from l12bench.report.exhibits.base import solver_styles
from l12bench.report.paper import ablation
from l12bench.running.catalog import SOLVERS
from l12bench.scoring.ranking import first_standing
from l12bench.scoring.results import Results
from l12bench.scoring.summaries import wilson_interval
from l12bench.scoring.titles import title, titles
from l12bench.suite import baselines

SOLVED, UNSOLVED = [1, 0.1, 0.005, 0.001, 0.002], [1, 0.5]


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


def test_a_far_off_answer_is_named_under_the_frontier_and_stretches_no_axis():
    runs = curve("FISTA", SOLVED), curve("PGD", [1, 30]), curve("ADMM", [1, 1e118])
    standing = first_standing(Results(frame(*runs)))
    figure = tradeoffs.problem_frontier(standing, *standing.titles)
    assert max(y for line in figure.curves for y in line.y) == 30
    assert figure.title.endswith("Too far off to draw: ADMM.")


def test_a_curve_counts_a_failure_as_the_worst_value():
    sound = [curve("FISTA", SOLVED, rep) for rep in range(3)]
    results = Results(frame(curve("Flaky", [1, 1e-3], 0), curve("Flaky", [1, np.nan], 1), *sound))
    _, flaky, target = convergence.figure(
        results, results.rows["problem"][0], "error", "time"
    ).curves
    assert (flaky.y, target.y) == ([None], [0.01, 0.01])


def test_a_finished_run_stays_in_the_median_curve():
    results = Results(
        frame(*(curve("PGD", e, r) for r, e in enumerate([[1, 0.5], [1, 0.6], SOLVED])))
    )
    line, _ = convergence.figure(results, results.rows["problem"][0], "error", "iteration").curves
    assert line.y == [0.5] * 4


def test_phase_transition_counts_a_missing_size_as_failure():
    sizes = {"m": 50, "n": 100, "sigma": 0}
    runs = [curve("FISTA", SOLVED if s < 30 else UNSOLVED, s=s, **sizes) for s in (10, 20, 30)]
    (figure,) = phase.views(Results(frame(*runs, curve("Mine", SOLVED, s=10, **sizes)))).values()
    fista, mine, threshold = figure.curves
    assert (fista.y, mine.y) == ([1, 1, 0], [1, 0, 0])
    assert fista.x == mine.x == [0.1, 0.2, 0.3]
    assert threshold.x[0] == pytest.approx(0.1928, abs=1e-4)


@pytest.mark.parametrize(
    ("sizes", "expected"),
    [
        ([8], {"Solver": ["FISTA"], "PSNR (dB)": ["20.00"]}),
        ([8, 9], {"Problem": ["8×8", "9×9"], "FISTA": ["20.00", "20.00"]}),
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


def test_the_ablation_shows_the_size_of_a_small_rise():
    results = Results(curve("ITAC", [4, 2, 2.002, 1.001], p_obj_max_iter=100))
    steps, values = ablation.views(results).values()
    assert steps.curves[0].y == [None, 0.5, 0.001, 0.5]
    assert (steps.curves[1].x, steps.curves[1].y, values.curves[1].y) == ([2], [0.001], [2.002])


def test_the_phase_diagram_counts_the_returned_x_in_each_cell():
    runs = [
        curve("OMP", SOLVED if s <= 10 + rep * 10 else [1, 1e-3, 0.5], rep, m=m, n=200, s=s)
        for m in (40, 80, 120)
        for s in (m // 4, m // 2, 3 * m // 4)
        for rep in (0, 1)
    ]
    results = Results(frame(*runs))
    (diagram,) = phase_diagram.views(results).values()
    first, second, _ = diagram.panels["OMP"]
    assert first == ([0.1, 0.3], [0.125, 0.375, 0.625, 0.875], [1, 0.5, 0])
    assert second.rates == [0.5, 0, 0] and not phase.views(results)


def test_growth_needs_three_sizes_of_one_shape():
    def views(*sizes):
        runs = [curve("OMP", [1] * n + [1e-3], m=m, n=n, s=1) for m, n in sizes]
        return growth.views(Results(frame(*runs)))

    (line,) = next(iter(views((2, 4), (4, 8), (8, 16)).values())).curves
    assert (line.x, line.y) == ([4, 8, 16], [0.004, 0.008, 0.016])
    assert not views((2, 4), (2, 8), (2, 16))


def test_a_signal_is_drawn_beside_its_truth():
    saved = {"x": np.array([0, 3 + 4j, 0, 1]), "x_true": np.array([0, 5.0, 2, 0])}
    standing = first_standing(Results(curve("OMP", UNSOLVED, final_results=[None, saved])))
    found, truth = signals.figure(standing, *standing.titles).curves
    assert (found.x, found.y, truth.x, truth.y) == ([1, 3], [5, 1], [1, 2], [5, 2])


def test_a_gallery_crops_the_detail_and_darkens_the_error():
    original = np.zeros((200, 160), np.uint8)
    original[120::2, 80:] = 200
    wrong = original.copy()
    wrong[150, 100] = 0
    saved = [None, {"original": original, "reconstruction": wrong}]
    run = curve("TV", UNSOLVED, final_results=saved, objective_psnr=30, objective_uses_layout=1)
    (gallery,) = pictures.galleries(Results(run)).values()
    caption, picture = gallery.pictures[1]
    assert caption == "TV †\n30.00 dB" and (picture[:, :80] == wrong[120:, 80:]).all()
    assert np.argwhere(picture[:, -80:] < 255).tolist() == [[30, 20]]


def test_titles_are_words_and_stay_distinct():
    assert title("PDCT[m=8,n=9,s=2,sigma=0,law=flat], L1-L2[lmbd=0.5,record=all]") == (
        "PDCT, flat values, no noise, λ = 0.5, 8×9, s = 2"
    )
    twins = ["Files[path=a,b.npz,digest=1]", "Files[path=a,b.npz,digest=2]"]
    assert title(twins[0]) == "Files, a,b.npz" and list(titles(twins).values()) == twins


def test_the_opening_curves_are_the_papers_the_users_and_the_leaders():
    fast = ["OMP", "HTP", "EP", "VAMP", "AMP", "SBL"]
    slow = ["PGD", "IRLS", "Mine", "ITP-C[gamma=0.5]", "ITP-C"]
    runs = [curve(name, [1] * (k + 1) ** 2 + [1e-3]) for k, name in enumerate(fast + slow)]
    results = Results.of(frame(*runs))
    figure = convergence.figure(results, results.rows["problem"][0], "error", "time")
    *curves, target = convergence.with_the_paper(figure).leading_curves()
    assert [c.label for c in curves] == ["ITP-C[gamma=0.5]", "PGD", "Mine", *fast]
    assert target.x[-1] == max(c.x[-1] for c in curves)
    assert figure.lead.startswith("OMP ranks first")  # and not "without tuning": there is a grid


def test_the_dashboard_opens_on_a_problem_with_noise():
    result = frame(*(curve("FISTA", [1, 1e-3], sigma=sigma) for sigma in (0, 0.001)))
    _, options = Benchmark(ROOT).get_plot_data(result, ["objective_curve"])
    assert "σ = 0.001" in options["objective_curve"]["dataset"][0]


def test_colours_are_distinct_and_depend_on_the_name_alone():
    together = solver_styles([*SOLVERS, "Mine"])
    assert len({style.colour for style in together.values()}) == len(together)
    for name in ("Mine", "ITAC"):
        assert solver_styles([f"{name}[a=1]"])[f"{name}[a=1]"] == together[name]


@pytest.mark.parametrize("record", ["log", "final"])
def test_every_plot_survives_a_file_that_it_does_not_apply_to(record):
    offered = yaml.safe_load((ROOT / "config.yml").read_text())["plots"]
    kinds = [path.stem for path in (ROOT / "plots").glob("*.py")]
    assert set(offered) <= set(kinds)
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


def test_each_stored_run_on_an_image_has_the_picture_that_it_was_scored_on():
    rows = baselines.with_pictures(baselines.stored(["images"]))
    rows = rows[rows["p_obj_setting"].isna() & (rows["objective_timed_out"] != 1)]
    errors = [
        np.std(final["reconstruction"] / 255 - final["original"] / 255, mean=0)
        for final in rows["final_results"]
    ]
    # Clipping to [0, 1] takes from an error, and rounding to 8 bits adds a little.
    stored = 10 ** (-rows["objective_psnr"] / 20)
    assert len(errors) > 100 and errors == pytest.approx(stored.tolist(), rel=0.2, abs=0.5 / 255)
    assert sum(path.stat().st_size for path in baselines.FOLDER.rglob("*.png")) < 2e6
