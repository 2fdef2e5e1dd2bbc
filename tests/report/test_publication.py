"""`plot` and `table`, on results whose figures are known in advance."""

import re

import numpy as np
import pandas as pd
import pytest
from helpers import compiled
from made_up_results import curve, frame
from matplotlib.backends.backend_agg import FigureCanvasAgg
from scipy.stats import binomtest

from l12bench import InputError, plot, table
from l12bench.cli import main
from l12bench.report.exhibits.base import Table
from l12bench.report.exhibits.phase import L1_LIMIT
from l12bench.report.site import latex
from l12bench.scoring.files import save_rows

SIGMAS = (0.001, 0.01, 0.1)


def noisy(solver="DCA", factor=1.0, draws=5, **columns):
    """The error on draw k is factor · σ · (k + 1)."""
    columns = {"objective_converged": 1.0, "sampling_strategy": "Iteration"} | columns
    return frame(
        *(
            curve(solver, [1, 0.5, factor * sigma * (k + 1)], k, sigma=sigma, **columns)
            for sigma in SIGMAS
            for k in range(draws)
        )
    )


def test_the_plotted_numbers_are_the_medians_and_quartiles(tmp_path):
    figure = plot(frame(noisy(), noisy("mine", 2)), "sigma", output=tmp_path / "fig.pdf")
    data = pd.read_csv(tmp_path / "fig.csv").set_index(["solver", "sigma"])
    for solver, factor in (("DCA", 1), ("mine", 2)):
        expected = factor * np.outer(SIGMAS, [3, 2, 4])
        np.testing.assert_allclose(data.loc[solver, ["rel_err", "low", "high"]], expected)
    drawn = [line.get_ydata() for line in figure.axes[0].lines]
    np.testing.assert_allclose(np.ravel(drawn), data["rel_err"])
    assert figure.get_figwidth() == 3.4 and (tmp_path / "fig.pdf").read_bytes()[:4] == b"%PDF"
    line = plot(noisy(), "sigma", spread="std").data.iloc[-1]
    assert line["high"] - line["rel_err"] == pytest.approx(
        np.std([0.1, 0.2, 0.3, 0.4, 0.5], ddof=1)
    )


def test_success_is_at_the_users_threshold_and_a_failure_counts():
    rows = noisy()
    rows.loc[rows["idx_rep"] == 0, "objective_failure"] = "broken"
    figure = plot(rows, "sigma", "success", threshold=0.035)
    assert list(figure.data["success"]) == [0.8, 0.4, 0]
    interval = binomtest(2, 5).proportion_ci(method="wilson")
    assert list(figure.data.loc[1, ["low", "high"]]) == pytest.approx(list(interval))
    assert "RelErr < 0.035" in figure.caption and "DCA 3 of 15 (3 failed)" in figure.caption


def test_a_caption_states_the_conditions_and_never_says_ours():
    rows = frame(
        noisy("Auto"),
        noisy("FBS", objective_converged=0.0),
        noisy("mine", objective_converged=None),
    )
    for caption in (plot(rows, "sigma").caption, table(rows).attrs["caption"]):
        stated = ("λ = 0.001 times", "800 iterations", "1e-05", "5 draws", "FBS 15 of 15")
        assert [part for part in (*stated, "not known for mine") if part not in caption] == []
        assert "‡ was developed" in caption and not re.search(r"(?i)\bours?\b", caption)


def test_problems_are_never_mixed():
    rows = frame(noisy(s=10), noisy(factor=7, s=20))
    figure = plot(rows, "sigma")
    assert [axes.get_title() for axes in figure.axes] == ["s = 10", "s = 20"]
    together = plot(rows, "sigma", panels=[]).data
    assert list(together["solver"].unique()) == ["DCA, s = 10", "DCA, s = 20"]
    assert list(together["rel_err"]) == list(figure.data["rel_err"])
    assert list(plot(rows, "s", where={"sigma": 0.1}).data["rel_err"]) == pytest.approx([0.3, 2.1])


def test_a_parameter_that_follows_x_makes_no_panel():
    rows = frame(*(curve("DCA", [1, 1 / m], m=m, s=m // 8) for m in (64, 128, 256)))
    assert len(plot(rows, "m").axes) == 1 and "several values of s" in plot(rows, "m").caption


def test_against_a_solvers_parameter_a_rival_is_level():
    mine = [noisy(f"mine[k={k}]", k, p_solver_k=k, objective_n_restarts=k * k) for k in (2, 3, 10)]
    rows, where = frame(*mine, noisy("DCA", 5)), {"sigma": 0.1}
    data = plot(rows, "k", where=where).data.set_index("solver")
    assert list(data.loc["mine", "k"]) == [2, 3, 10] == list(data.loc["DCA", "k"])
    assert list(data.loc["mine", "rel_err"]) == pytest.approx([0.6, 0.9, 3])
    assert list(data.loc["DCA", "rel_err"]) == pytest.approx([1.5] * 3)
    counts = plot(rows, "k", "n_restarts", where=where)
    assert (
        list(counts.data["n_restarts"]) == [4, 9, 100]
        and "no such figures for DCA" in counts.caption
    )


def test_curves_and_profiles_follow_the_iterates():
    runs = {"slow": [1, 0.5, 0.2, 0.1, 1e-4], "fast": [1, 1e-4], "back": [1, 1e-4, 0.5]}
    rows = frame(*(curve(k, errors, sampling_strategy="Iteration") for k, errors in runs.items()))
    slow = plot(rows, "iteration", solvers="slow").data
    assert (list(slow["iteration"]), list(slow["rel_err"])) == ([1, 2, 3, 4], runs["slow"][1:])
    profile = plot(rows, "time", "profile").data.query("profile == 1")
    assert profile.groupby("solver")["ratio"].min().to_dict() == {"fast": 1, "slow": 4}
    solved = plot(rows, "time", "success").data.query("success == 1")
    assert solved.groupby("solver")["time"].min().to_dict() == {"fast": 1e-3, "slow": 4e-3}


@pytest.mark.parametrize(
    ("family", "sigma", "is_drawn"),
    [("Gaussian", 0, True), ("Gaussian", 0.1, False), ("PDCT", 0, False)],
)
def test_donoho_and_tanners_line_is_only_where_it_holds(family, sigma, is_drawn):
    rows = frame(
        *(curve("DCA", [1, s / 1e5], m=500, n=1000, s=s, sigma=sigma) for s in (50, 150, 250))
    )
    rows["dataset_name"] = rows["dataset_name"].str.replace("Gaussian", family)
    figure = plot(rows, "s", "success")
    assert (L1_LIMIT in [text.get_text() for text in figure.legends[0].texts]) == is_drawn
    if is_drawn:  # Donoho and Tanner: s/m = 0.385 at m/n = 0.5
        assert figure.axes[0].lines[-1].get_xdata()[0] == pytest.approx(0.385 * 500, abs=1)


@pytest.mark.parametrize("length", [3, 20, 150])
def test_variants_differ_in_grey_and_the_legend_stays_inside(length):
    names = [f"mine[rule={'W' * length}{k}]" for k in range(9)]
    figure = plot(frame(*(noisy(name, draws=1, s=s) for name in names for s in (1, 2, 3))), "sigma")
    looks = {(line.get_marker(), str(line._unscaled_dash_pattern)) for line in figure.axes[0].lines}
    legend, renderer = figure.legends[0], FigureCanvasAgg(figure).get_renderer()
    assert len(looks) == 9 and [t.get_text().replace("\n", "") for t in legend.texts] == names
    whole, (width, height) = figure.get_tightbbox(renderer), figure.get_size_inches()
    assert min(whole.x0, whole.y0, width - whole.x1, height - whole.y1) >= 0
    box = legend.get_window_extent(renderer)
    assert not any(box.overlaps(axes.get_tightbbox(renderer)) for axes in figure.axes)


def test_a_table_has_means_and_deviations_with_the_best_in_bold(tmp_path):
    broken = noisy("broken", 0.1)
    broken.loc[broken["idx_rep"] == 0, "objective_failure"] = "oops"
    rows, options = frame(noisy(), noisy("mine", 0.5), broken), {"where": {"sigma": 0.1}}
    table(rows, output=tmp_path / "t.csv", **options)
    data = pd.read_csv(tmp_path / "t.csv").set_index("solver")
    figures = data.loc["DCA", ["rel_err_mean", "rel_err_std", "iterations_mean", "time_mean"]]
    assert list(figures) == pytest.approx([0.3, np.sqrt(0.025), 2, 2e-3])
    table(rows, output=tmp_path / "t.tex", columns="rel_err", **options)
    lines = (tmp_path / "t.tex").read_text("utf-8").splitlines()
    assert [line for line in lines if "bfseries" in line] == [
        r"mine & \bfseries 0.150 $\pm$ 0.079 \\"
    ]
    assert any(line.startswith("broken") and "{[}4{]}" in line for line in lines)


def test_the_commands_write_latex_that_compiles_and_names_stay_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = frame(
        *(noisy(name, s=s, draws=2) for s in range(1, 9) for name in ("DCA", "m[noise=told]"))
    )
    save_rows(rows, tmp_path / "r.parquet")
    common = ["r.parquet", "--rename", r"m==$x_1$ & 5% \input{no}", "--solvers", "m,DCA"]
    assert main(["plot", *common, "--x", "s", "--where", "sigma=[0.01,0.1]", "-o", "f.pdf"]) == 0
    assert main(["table", *common, "-o", "t.tex"]) == 0
    assert pd.read_csv("f.csv")["solver"][0] == r"'=$x_1$ & 5% \input{no} ¶"
    source = latex.article("", [r"\input{f}\input{t}"])
    (tmp_path / "doc.tex").write_text(source, "utf-8")
    assert not re.search("Overfull|too large", compiled(tmp_path, "doc"))
    assert "(U+" not in (tmp_path / "f.tex").read_text("utf-8") + (tmp_path / "t.tex").read_text(
        "utf-8"
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"x": "snr"}, "no parameter 'snr'. Those that vary are: sigma"),
        ({"y": "beauty"}, "no 'beauty'. They have: "),
        ({"x": "products"}, "no 'products'"),
        ({"y": "profile"}, "a profile needs x"),
        ({"solvers": "FBS"}, "FBS is not in these results"),
        ({"where": {"s": 3}}, "its values are 50"),
        ({"threshold": "small"}, "threshold must be a number"),
        ({"ylim": (0, 1), "yscale": "log"}, "ylim"),
        ({"output": "f.docx"}, "must end in"),
        ({"output": "paper.pdf"}, "paper.tex would be replaced"),
    ],
)
def test_bad_input_is_named_and_nothing_is_lost(options, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "paper.tex").write_text("my paper")
    with pytest.raises(InputError, match=message):
        plot(noisy(), **{"x": "sigma"} | options)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"paper.tex": "my paper"}


def test_a_wide_table_goes_on_only_with_the_lines_that_have_more_to_say():
    cells = {"Solver": ["quiet", "noted"], **{f"c{k}": "1.23456e-10" for k in range(4)}}
    shown = pd.DataFrame(cells | {"Notes": ["", "unconvergedrun"]})
    source = latex.table_source(Table("Wide", shown, shown))
    assert (source.count("quiet"), source.count("noted")) == (1, 2)
