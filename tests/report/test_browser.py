"""The dashboard and the report in headless Chromium, with no network."""

import os
import re
import shutil
from contextlib import chdir, contextmanager
from itertools import pairwise
from pathlib import Path
from urllib.parse import unquote, urlencode
from urllib.request import url2pathname
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import yaml
from benchopt.benchmark import Benchmark
from benchopt.cli.process_results import generate_results
from benchopt.plotting.generate_html import get_results, plot_benchmark_html_all, render_all_results
from benchopt.results.parquet import to_parquet, update_metadata
from helpers import PAPER_SOLVERS, ROOT, command, compiled, copy_benchmark
from made_up_results import curve, frame, on_track, pictures
from playwright.sync_api import expect, sync_playwright
from test_report import HOSTILE

from l12bench.report.collection import write_public_copy
from l12bench.report.exhibits.pairs import Pair
from l12bench.report.site import folder as report_folder
from l12bench.scoring.ranking import standings
from l12bench.scoring.results import Results
from l12bench.scoring.summaries import wilson_interval

pytestmark = pytest.mark.xdist_group("browser")  # so that each page is built once

CONFIG = yaml.safe_load((ROOT / "config.yml").read_text("utf-8"))
VIEWS = CONFIG["plot_configs"]

# What the dashboard loads from CDNs: the end of each address, and the same file from npm.
PACKAGES = ["plotly.js-dist-min@2.12.1", "gridjs@6.2.0", "animejs@2.0.2"]
COPIES = {
    "plotly-2.12.1.min.js": "plotly.js-dist-min/plotly.min.js",
    "gridjs.umd.js": "gridjs/dist/gridjs.umd.js",
    "mermaid.min.css": "gridjs/dist/theme/mermaid.min.css",
    "anime.min.js": "animejs/anime.min.js",
}
STRIP = "Wavelet-Columns[image=camera,size=64x4,delta=0.5]"
STRIP_TITLE = "Wavelet-Columns, camera, δ = 0.5, 64×4"
REMOTE = re.compile("^https?:")
FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


def program(*names):
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        give_up = pytest.fail if os.environ.get("L12BENCH_REQUIRE_BROWSER") else pytest.skip
        give_up(f"no {names[0]} on the PATH, which this browser test needs")
    return path


@pytest.fixture(scope="module")
def browser():
    chromium = program("chromium", "google-chrome", "chromium-browser")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=FLAGS)


@contextmanager
def new_page(browser):
    """With no network. Any error of a script fails the test."""
    page, errors = browser.new_page(viewport={"width": 1440, "height": 900}), []
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("console", lambda line: errors.append(line.text) if line.type == "error" else None)
    page.route(REMOTE, lambda route: route.abort())
    yield page
    page.close()
    assert errors == []


@pytest.fixture
def page(browser):
    with new_page(browser) as page:
        yield page


@pytest.fixture(scope="module")
def libraries(browser):
    folder = ROOT / "node_modules"
    if not all((folder / file).exists() for file in COPIES.values()):
        flags = ["--no-save", "--no-package-lock", "--no-audit", "--ignore-scripts"]
        command(program("npm"), "install", *flags, "--prefix", ROOT, *PACKAGES, cwd=ROOT)
    return folder


def open_dashboard(page, libraries, path):
    """Without `libraries`, nothing comes from the network."""

    def serve(route):
        file = COPIES.get(route.request.url.rpartition("/")[2])
        route.fulfill(path=libraries / file) if file else route.fulfill(content_type="text/css")

    page.route(REMOTE, serve if libraries else lambda route: route.fulfill(content_type="text/css"))
    page.goto(path.as_uri())


def check_every_tab(page, solvers):
    for name, view in VIEWS.items():
        page.locator("#view-tabs").get_by_text(name, exact=True).click()
        if view["plot_kind"] == "table":
            expect(page.locator("#table_container tbody tr")).to_have_count(solvers)
        else:
            expect(page.locator("#plot_with_legend_container .js-line").first).to_be_attached()


def rendered(result):
    benchmark = Benchmark(ROOT)
    results = get_results([result], result.parent, benchmark, CONFIG)
    result.with_suffix(".html").write_text(render_all_results(results, benchmark)[0], "utf-8")
    return result.with_suffix(".html")


def open_result(page, libraries, result):
    open_dashboard(page, libraries, rendered(result))


def saved(folder, *runs):
    machine = {"system-cpus": 2, "version-numpy": "2.0"}
    to_parquet(frame(*runs).assign(**machine), folder / "result.parquet")
    return folder / "result.parquet"


def varied_runs():
    """Many solvers on a noisy sweep, and two on a strip of an image and on a whole one."""
    solvers = [*PAPER_SOLVERS, "Block-OMP", "OMP", "EP"]
    for k, name in enumerate(solvers):
        for s in (2, 4, 6):
            errors = [1] * (len(solvers) - k) + [0.1, 1e-4 * s]
            yield curve(name, errors, s=s, objective_support_size=s, p_obj_record="log")
    for dataset, shape in {STRIP: (64, 4), "Wavelet-Image[size=12]": (12, 12)}.items():
        for noise, name in enumerate(["FISTA", "OMP"], 1):
            finals = {"final_results": [None, pictures(shape, noise)], "p_obj_record": "log"}
            run = curve(name, [1, 0.1], dataset_name=dataset, objective_psnr=[5, 20], **finals)
            yield run.filter(regex="^(?!p_dataset)")


def test_the_dashboard_draws_every_view_of_a_result_with_spaces_in_its_name(
    libraries, page, tmp_path
):
    folder = copy_benchmark(tmp_path / "benchmark", ["fista"])
    (folder / "outputs").mkdir(exist_ok=True)
    result = saved(tmp_path, *varied_runs()).rename(folder / "outputs" / "my run v1.2.parquet")
    update_metadata(result, CONFIG)
    with chdir(tmp_path):
        generate_results(["-b", str(folder), "--no-display"], standalone_mode=False)
    listing = (tmp_path / "html/benchmark.html").read_text("utf-8")
    links = re.findall(r'href="([^"]*v1[^"]*html)"', listing)
    assert links and all((tmp_path / "html" / unquote(link)).is_file() for link in links)

    open_dashboard(page, libraries, tmp_path / "html" / unquote(links[0]))
    legend = page.locator("#plot_legend .curve")
    expect(legend.first).to_have_text("ITP-C")
    names = legend.all_inner_texts()
    assert names[:7] == [name for name in names if name in PAPER_SOLVERS] and len(names) > 8
    expect(legend.last).to_be_in_viewport()
    check_every_tab(page, 10)
    kind, header = page.locator("#plot_kind:visible"), page.locator("header")
    kind.select_option("phase_transition")
    expect(page.locator("#plot_legend")).to_contain_text("Block-OMP")
    expect(page.locator("#plot_legend")).not_to_contain_text("Donoho–Tanner")  # there is noise
    kind.select_option("reconstructions")
    images = page.locator("#image_container img")
    expect(header).to_contain_text("Wavelet-Image")
    expect(images).to_have_count(3)
    assert page.locator("#image_container").evaluate("box => box.scrollWidth <= box.clientWidth")
    page.locator("#change_reconstructions_view:visible").select_option(index=1)
    expect(header.locator("h3")).to_have_text(STRIP_TITLE)
    assert images.count() == 3 and images.first.bounding_box()["height"] < 200
    kind.select_option("ablation")
    expect(header).to_contain_text("This view needs record=all")
    for name, text in {"psnr": "Final PSNR", "accuracy": "iterations", "claims": "needs"}.items():
        kind.select_option(name)
        expect(header).to_contain_text(text)
    kind.select_option("objective_curve")
    page.locator("#change_objective_curve_objective_column:visible").select_option("objective_psnr")
    problems = page.locator("#change_objective_curve_dataset:visible")
    problems.select_option(index=1)
    expect(header).to_contain_text("needs a problem that has a picture")
    problems.select_option(label=STRIP_TITLE)
    assert page.evaluate("state('scale')") == "semilog-x"


@pytest.fixture
def result(tmp_path):
    runs = [
        curve(name, [1, 0.1, error], objective_support_size=3, s=9)
        for name, error in {"FISTA": 1.5e-3, "OMP": 7e-17, "PGD": 0.25}.items()
    ]
    return saved(tmp_path, *runs)


@pytest.fixture(scope="module")
def phone(browser, libraries, tmp_path_factory):
    """One loaded page, of a problem with a hostile name."""
    runs = [
        curve(name, [1, 0.1, error], dataset_name=HOSTILE, time=[0, 0.002, 0.004])
        for name, error in {HOSTILE: 1.5e-3, "OMP": 7e-17, "PGD": 0.25}.items()
    ]
    with new_page(browser) as page:
        page.set_viewport_size({"width": 390, "height": 844})
        open_result(page, libraries, saved(tmp_path_factory.mktemp("phone"), *runs))
        yield page


def test_a_phone_shows_names_as_text_and_several_ticks_on_any_axis(phone):
    page = phone
    page.set_viewport_size({"width": 390, "height": 844})
    expect(page.locator("header h3")).to_contain_text("=1+1 _b_")
    expect(page.locator("#tabs")).to_have_value("RelErr against time")
    ticks = page.locator(".xtick text")
    expect(ticks.nth(2)).to_be_in_viewport()
    for decades in (0.01, 0.9, 1.1, 2.9, 3.1, 6.1):
        zoom = f"Plotly.relayout(getPlotDiv(), {{'xaxis.range': [-3.95, {decades - 3.95}]}})"
        page.evaluate(f"async () => {{ await {zoom}; await new Promise(requestAnimationFrame) }}")
        boxes = ticks.evaluate_all("all => all.map(t => t.getBoundingClientRect().toJSON())")
        boxes.sort(key=lambda box: box["left"])
        assert len(boxes) >= 3 and all(a["right"] < b["left"] for a, b in pairwise(boxes)), decades


def test_the_leaderboard_is_legible_and_sorts_errors_as_numbers(phone):
    page = phone
    page.set_viewport_size({"width": 1280, "height": 800})
    page.locator("#view-tabs").get_by_text("Leaderboard").click()
    rules = page.get_by_text("Equal ranks are ties").locator("visible=true")
    expect(page.locator("#table_container tbody tr")).to_have_count(3)
    expect(rules).to_have_count(0)
    page.get_by_text("How to read this").click()
    expect(rules).to_have_count(1)
    for width in (390, 1280):
        page.set_viewport_size({"width": width, "height": 800})
        headers = page.locator(".gridjs-th-content")
        assert headers.evaluate_all("all => all.every(h => h.scrollWidth <= h.clientWidth)")
    page.locator("th", has_text="RelErr").click()
    errors = page.locator("#table_container td:nth-child(5)")
    expect(errors).to_have_text(["7.00e-17", "1.50e-03", "2.50e-01"])


def test_a_result_without_curves_opens_on_the_leaderboard(libraries, page, tmp_path):
    open_result(page, libraries, saved(tmp_path, curve("OMP", [1, 1e-3], p_obj_record="final")))
    expect(page.locator("#table_container tbody")).to_contain_text("OMP")


@pytest.fixture(scope="module")
def troubled(tmp_path_factory):
    """A page on which one solver crashes and one diverges, on a sweep of three sizes."""
    runs = [
        curve(name, [scale * e for e in errors], rep, s=s, objective_value=values, **more)
        for s in (10, 100, 200)
        for rep, scale in enumerate((0.5, 1, 2))
        for name, errors, values, more in (
            ("FISTA", [1, 0.1, 1e-4 * s], [9, 6, 5 + rep], {}),
            ("PGD", [1, 0.5, 0.2, *[5e-3] * 9], [9, 8, 7.5, *[7 + rep] * 9], {}),
            ("ADMM", [1, 1e3, 1e150], [9, 1e6, 1e300], {}),
            ("OMP", [1, np.nan], [9, np.nan], {"objective_failure": [None, "it crashed"]}),
        )
    ]
    return rendered(saved(tmp_path_factory.mktemp("troubled"), *runs))


EITHER_WAY = pytest.mark.parametrize("dashboard", ["online", "offline"], indirect=True)


@pytest.fixture(scope="module")
def dashboards(browser, libraries, troubled):
    """Loading takes longer than a test, so each is loaded once."""
    with new_page(browser) as online, new_page(browser) as offline:
        open_dashboard(online, libraries, troubled)
        open_dashboard(offline, None, troubled)
        yield {"online": online, "offline": offline}


@pytest.fixture
def dashboard(request, dashboards):
    page = dashboards[getattr(request, "param", "offline")]
    page.locator("#view-tabs").get_by_text("RelErr against time").click()
    return page


def drawn(page):
    return page.evaluate(
        "Object.fromEntries(getPlotDiv().data.filter(t => t.name).map(t => [t.name, t]))"
    )


def test_the_gap_is_each_draws_own_and_a_crash_has_none(dashboard):
    dashboard.locator("#view-tabs").get_by_text("Objective gap").click()
    curves = drawn(dashboard)
    assert curves["PGD"]["y"][-1] == 2 and curves["FISTA"]["y"][-1] < 1e-9
    assert not any(curves["OMP"]["y"])
    assert dashboard.evaluate("getPlotDiv()._fullLayout.yaxis.range[1]") < 12
    expect(dashboard.locator("header > p")).to_contain_text(re.compile("or more: OMP.*diverges"))
    expect(dashboard.get_by_text("Relative Curve").locator("visible=true")).to_have_count(0)


@EITHER_WAY
def test_the_phase_transition_has_its_intervals_at_its_own_sizes(dashboard):
    dashboard.locator("#plot_kind:visible").select_option("phase_transition")
    fista = drawn(dashboard)["FISTA"]
    assert fista["x"] == pytest.approx([10 / 1024, 100 / 1024, 200 / 1024], rel=1e-3)
    expect(dashboard.locator(".yerror")).to_have_count(12)


def test_the_view_is_in_the_address(dashboard):
    menu, heading = (
        dashboard.locator("#change_objective_curve_dataset:visible"),
        dashboard.locator("header h3"),
    )
    first = heading.inner_text()
    menu.select_option(index=2)
    dashboard.locator("#change_shades").first.evaluate("box => box.click()")
    dashboard.evaluate("hideCurve('PGD')")
    chosen = heading.inner_text()
    dashboard.reload()
    expect(heading).to_have_text(chosen)
    assert drawn(dashboard)["PGD"]["visible"] == "legendonly" and chosen != first
    assert (
        dashboard.locator("#change_shades").evaluate_all("all => all.map(b => b.checked)")
        == [True] * 2
    )
    for _ in range(3):
        dashboard.go_back()
    expect(heading).to_have_text(first)
    expect(menu).to_have_value(first)
    expect(dashboard.locator("#view-tabs .active")).to_have_text("RelErr against time")
    dashboard.goto(dashboard.url.partition("#")[0] + "#plot_kind=gone&objective_curve_dataset=x")
    expect(heading).to_have_text(first)


@EITHER_WAY
def test_cells_sort_as_numbers_and_export_as_they_are_written(dashboard, tmp_path):
    dashboard.locator("#plot_kind:visible").select_option("accuracy")
    expect(dashboard.locator("#table_container tbody tr").first).to_be_visible()
    cells = ["12 [9, 15]", "never", "7.3 [7, 8]", "100"]
    ordered = dashboard.evaluate("cells => cells.sort(compareCells)", cells)
    assert ordered == ["7.3 [7, 8]", "12 [9, 15]", "100", "never"]
    assert dashboard.evaluate("compareCells('s = 12', 's = 4')") == 1
    dashboard.locator("#view-tabs").get_by_text("Leaderboard").click()
    dashboard.locator("th", has_text="Solver").click(position={"x": 3, "y": 3})
    expect(dashboard.locator("td:nth-child(2)")).to_have_text(["ADMM", "FISTA", "OMP", "PGD"])
    dashboard.evaluate("navigator.clipboard.writeText = async text => { window.copied = text }; 0")
    dashboard.locator("#table-export").click()
    latex = dashboard.evaluate("window.copied")
    assert "FISTA & 67" in latex and dashboard.evaluate("formatCell('7*.*3')") == "7.3"
    (tmp_path / "t.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{graphicx}}\begin{{document}}{latex}\end{{document}}"
    )
    assert "Overfull" not in compiled(tmp_path, "t") and "All problems. Standing" in latex


@EITHER_WAY
def test_a_saved_figure_has_its_title_and_legend(dashboard):
    dashboard.evaluate(
        "Plotly.downloadImage = async f => window.svg = await Plotly.toImage(f, {format: 'svg'}); 0"
    )
    dashboard.locator("[data-title='Save as a picture']").dispatch_event("click")
    svg = unquote(dashboard.wait_for_function("window.svg").json_value())
    assert svg.count('class="legendtext"') == len(drawn(dashboard)) and "512×1024" in svg
    assert "or more: OMP" in svg


@pytest.mark.parametrize("as_copy", [False, True])
def test_every_tab_works_in_the_public_collection(as_copy, libraries, page, result, tmp_path):
    outputs = tmp_path / "benchmarks/l12/outputs"
    outputs.mkdir(parents=True)
    (outputs.parent / "benchmark_meta.json").write_text('{"pretty_name": "L1-L2", "url": ""}')
    if as_copy:
        write_public_copy(result, outputs / "run.parquet")
    else:
        update_metadata(Path(shutil.copy(result, outputs / "run.parquet")), CONFIG)
    with chdir(tmp_path):
        plot_benchmark_html_all(root="benchmarks", display=False)
    open_dashboard(page, libraries, next(tmp_path.glob("html/*_run.html")))
    check_every_tab(page, 3)


# The report.

BLURRED = "Deconvolution, SNR 20 dB, s = 113"
# For each problem, the oracle's error. Nothing recovers the second.
RECOVERY = {
    "Deconvolution[snr=20,s=12]": 0.01,
    "Deconvolution[snr=20,s=113]": 0.9,
    "Deconvolution[sigma=0,s=12]": 0.001,
    **{f"Gaussian[snr=20,s={s}]": 0.001 * s for s in range(10, 14)},
}


def suite_rows():
    """On recovery, FISTA leads only when tuned. The images track has no tuned runs."""
    ratios = {"Auto": 0.633, HOSTILE: 1.05, "ITP-C": 3, "FISTA": 5}
    runs = [
        on_track("recovery", name, dataset, rep, setting, rel_err=ratio * low, oracle_error=low)
        for dataset, low in RECOVERY.items()
        for rep in (0, 1)
        for name, setting, ratio in [*((n, None, r) for n, r in ratios.items()), ("FISTA", 1, 0.5)]
    ]
    for noise, name in enumerate(["TV", "FISTA"], 1):
        for size in (12, 16):
            run = on_track("images", name, f"Wavelet-Image[size={size}]", psnr=40 - 5 * noise)
            runs.append(run.assign(final_results=[pictures((size, size), noise)]))
    return frame(*runs)


def written(folder, rows):
    """Without matplotlib's figures, which test_report.py covers."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(report_folder, "save_figure", lambda _, paths: [p.touch() for p in paths])
        report_folder.write_report_of(rows, folder, report_folder.Heading())
    return folder


@pytest.fixture(scope="module")
def suite_site(tmp_path_factory):
    return written(tmp_path_factory.mktemp("suite"), suite_rows())


def plain_rows():
    """Of no track. Mine is right only where s is 9, and FISTA only at its best setting."""
    tuned = {"objective_name": "L1-L2[setting=1]", "p_obj_setting": 1}
    sizes = {7: 0.5, 8: 0.5, 9: 1e-3}
    finals = [None, pictures((64, 4), 1)]
    runs = [
        *(curve(HOSTILE, [1, 0.1, error], s=s) for s, error in sizes.items()),
        *(curve("FISTA", [1, 0.2, 0.1], s=s) for s in sizes),
        *(curve("FISTA", [1, 1e-3], s=s, **tuned) for s in sizes),
        curve("FISTA", [1, 0.1], dataset_name=STRIP, objective_psnr=20, final_results=finals),
    ]
    return frame(*runs[:-1], runs[-1].filter(regex="^(?!p_dataset)"))


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return written(tmp_path_factory.mktemp("report"), plain_rows())


def visit(page, site, name, choices=""):
    page.goto(next(site.glob(f"pages/{name}.html")).as_uri() + choices)


def downloaded(page, control):
    with page.expect_download() as download:
        control.click()
    return Path(download.value.path())


def test_the_first_page_is_light_and_says_who_leads(page, suite_site):
    loaded = []
    page.on("request", lambda request: loaded.append(request.url))
    page.goto((suite_site / "index.html").as_uri())
    files = [Path(url2pathname(url[7:])) for url in loaded if not url.startswith("data:")]
    assert len(files) == 3 and sum(file.stat().st_size for file in files) < 1e5
    recovery, images = page.locator(".card").all()
    expect(recovery.locator(".name")).to_have_text(["Auto ‡", HOSTILE, "ITP-C"])
    expect(recovery.locator(".place")).to_have_text(["1 of 4", "2 of 4", "3 of 4"])
    expect(recovery).to_contain_text("No solver recovers 1 of the problems")
    expect(images.locator("tr").last).to_have_text("ITP-Cdid not run")
    expect(page.locator("pre")).to_contain_text("@misc{l12bench")
    page.get_by_role("link", name="The manual").click()
    expect(page.locator("#manual")).to_be_in_viewport()


def test_a_search_by_keyboard_finds_the_advice(page, suite_site):
    page.goto((suite_site / "index.html").as_uri())
    for key in ("Tab", "Enter", "Tab", "Tab"):  # past the menu and the link to the manual
        page.keyboard.press(key)
    page.keyboard.type("noisy deconvolution\n")
    found = page.locator(".entries li:visible")
    expect(found).to_have_count(2)
    expect(found.last).to_contain_text("No solver recovers this problem: the lowest error is 57%")
    expect(found.last).to_contain_text("Error / oracle's 0.633 (RelErr 57%)")
    page.get_by_label("Search").fill("compressed sensing")
    expect(found.first).to_contain_text("Gaussian")
    page.get_by_label("Search").fill("no noise")
    expect(found).to_have_text([re.compile("Deconvolution, no noise")])
    page.get_by_label("Search").fill("")
    page.get_by_label("Kind").select_option("Gaussian")
    page.reload()
    expect(found).to_have_count(4)
    page.get_by_label("Track").select_option("images")
    expect(page.get_by_role("status")).to_contain_text("No problem matches")
    for _ in range(3):
        page.go_back()
    expect(page.get_by_label("Search")).to_have_value("noisy deconvolution")
    found.last.get_by_role("link").press("Enter")
    expect(page.locator("h1")).to_have_text(BLURRED)
    expect(page.locator(".lead:visible")).to_contain_text("No solver recovers this problem")
    expect(page.locator("tbody tr:visible").first).to_contain_text(re.compile(r"0\.633.*57%"))

    page.get_by_role("radio", name="untuned").press("ArrowRight")
    expect(page.locator("tbody tr:visible").first).to_contain_text("FISTA")
    page.locator("#picker summary").press("Enter")
    page.get_by_label("FISTA", exact=True).press("Space")
    page.keyboard.press("Escape")
    expect(page.locator("#picker summary")).to_be_focused()
    expect(page.locator("tbody tr:visible")).to_have_count(3)


def test_choices_survive_reload_and_back_and_no_click_moves_the_page(page, suite_site):
    visit(page, suite_site, "track-recovery")
    wins, figure = page.locator("h2", has_text="Wins and"), page.locator(".chart:visible").first
    fista = figure.get_by_role("button", name="FISTA")
    figure.scroll_into_view_if_needed()
    expect(figure.locator(".js-line")).to_have_count(4)
    for control, still in [(fista, fista), (page.get_by_text("best setting", exact=True), wins)]:
        still.evaluate("part => part.scrollIntoView()")
        before = still.bounding_box()["y"]
        control.click()
        assert page.evaluate("scrollY") > 0 and abs(still.bounding_box()["y"] - before) <= 1
    page.reload()
    expect(page.get_by_role("radio", name="best setting")).to_be_checked()
    expect(fista).to_have_attribute("aria-pressed", "false")
    page.locator(".map:visible a").first.click()
    expect(page.locator(".lead:visible", has_text="Best choice: FISTA")).to_have_count(1)
    page.go_back()
    page.go_back()
    expect(page.get_by_role("radio", name="untuned")).to_be_checked()
    page.go_back()
    expect(fista).to_have_attribute("aria-pressed", "true")


def test_a_saved_figure_is_the_one_on_the_screen(page, suite_site):
    page.emulate_media(color_scheme="dark")
    visit(page, suite_site, "track-recovery")
    panel = page.locator(".panel:visible").first
    line, for_a_paper = panel.locator(".js-line").last, panel.get_by_role("link", name="PDF")
    expect(line).to_have_css("stroke", "rgb(245, 245, 245)")  # Auto is black on white
    expect(page.locator("body")).to_have_css("background-color", "rgb(20, 25, 31)")
    expect(for_a_paper).to_be_visible()
    panel.get_by_role("button", name="ITP-C").click()
    expect(for_a_paper).to_be_hidden()
    zoom = "plot => Plotly.relayout(plot, {'yaxis.range[0]': 0.41, 'yaxis.range[1]': 0.47})"
    panel.locator(".plot").evaluate(f"plot => ({zoom})(plot).then(() => 0)")
    page.reload()
    svg = ElementTree.parse(downloaded(page, panel.get_by_role("button", name="SVG")))
    texts = {"".join(each.itertext()): each.get("class") for each in svg.findall(".//{*}text")}
    assert {text for text in texts if texts[text] == "legendtext"} == {"Auto ‡", HOSTILE, "FISTA"}
    assert {"Accuracy profile (recovery)", "0.44"} <= set(texts)
    assert downloaded(page, panel.get_by_role("button", name="PNG")).read_bytes()[1:4] == b"PNG"
    numbers = pd.read_csv(downloaded(page, panel.get_by_role("button", name="CSV")))
    assert set(numbers["curve"]) == {"Auto ‡", f"'{HOSTILE}", "FISTA"}
    assert numbers["Share of draws"].max() == 1
    panel.get_by_role("button", name="Reset").click()
    expect(for_a_paper).to_be_visible()


def test_a_switch_is_only_where_its_standings_are_and_images_are_shown(page, suite_site):
    visit(page, suite_site, "solver-fista", "#standing=best+setting")
    expect(page.locator(".switch label:visible")).to_have_count(3)
    expect(page.locator("tbody:visible").last).to_contain_text("0.5 (45%)")
    scores = pd.read_csv(downloaded(page, page.locator("[download]:visible").last))
    assert scores.set_index("problem")["rel_err"][BLURRED] == pytest.approx(0.45)
    page.get_by_role("combobox").select_option("images")
    expect(page.locator(".switch")).to_be_hidden()
    page.get_by_role("link", name="images", exact=True).click()
    expect(page.locator("h1")).to_have_text("Images")
    expect(page.locator(".switch")).to_have_count(0)
    page.get_by_label("Reconstructions").select_option(index=1)
    widths = page.locator("img:visible").evaluate_all("all => all.map(i => i.naturalWidth)")
    assert widths == [2 * 16 + 2] * 3


@pytest.mark.parametrize("name", ["suite_site", "site"])
def test_any_two_solvers_compare_as_in_the_terminal(name, page, request):
    """pair.js repeats the rules of `Pair`, both by scores on a track and by ranks elsewhere."""
    folder = request.getfixturevalue(name)
    rows = suite_rows().query("p_obj_track == 'recovery'") if name == "suite_site" else plain_rows()
    visit(page, folder, "pair")
    first, *_, last = standings(Results(rows)).values()
    for standing, places in [(last, (0, 1)), (first, (1, 0)), (first, (0, -1))]:
        names = [list(standing.labels)[k] for k in places]
        choices = urlencode({"a": names[0], "b": names[1], "standing": standing.name})
        page.evaluate("choices => { location.hash = choices }", choices)
        pair = Pair(standing, *names)
        expect(page.locator("#tally")).to_have_text(pair.tally())
    lines = pd.read_csv(downloaded(page, page.locator("#every-problem [download]")))
    compared = ["problem", "outcome", "ratio"]
    own, theirs = (
        each[compared].set_index("problem").astype({"ratio": float}) for each in (lines, pair.lines)
    )
    pd.testing.assert_frame_equal(own, theirs, check_like=True, check_dtype=False)
    totals = pd.read_csv(downloaded(page, page.locator("#every-track [download]"))).iloc[0]
    assert totals["wins"] == (lines["outcome"] == "wins").sum() and totals["solver"] == names[0]
    expect(page.locator("#ratios .point")).to_have_count(len(lines) + 2)  # with the guide's ends
    page.get_by_label("Against").select_option(names[0])
    expect(page.locator("#tally")).to_have_text("Choose two different solvers.")
    page.go_back()
    expect(page.get_by_label("Against")).to_have_value(names[1])


def test_every_kind_of_page_fits_a_phone_and_every_link_leads_somewhere(page, suite_site, site):
    page.set_viewport_size({"width": 390, "height": 844})
    page.route(
        "**/plotly.js",
        lambda route: route.fulfill(body="Plotly = {react: () => new Promise(() => {})}"),
    )
    kinds = {path.stem.split("-")[0]: path for path in sorted(suite_site.rglob("*.html"))}
    assert len(kinds) == 9
    for path in kinds.values():
        page.goto(path.as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= 390, path.name
    for path in (*suite_site.rglob("*.html"), *site.rglob("*.html")):
        links = re.findall(r' (?:href|src)="(?!data:|#)([^"#]*)', path.read_text("utf-8"))
        assert [link for link in links if not (path.parent / link).is_file()] == []


def test_a_result_of_no_track_answers_offline_on_a_phone(page, site):
    page.set_viewport_size({"width": 390, "height": 900})
    visit(page, site, "track-*")
    rows = page.locator(".map:visible a")
    expect(rows.locator(".words b")).to_have_text(["None", "None", HOSTILE, "FISTA"])
    expect(rows.first).to_be_in_viewport()
    page.locator(".switch").get_by_text("best setting").click()
    expect(rows.locator(".words b")).to_have_text(["FISTA"] * 4)
    page.locator("#picker summary").click()
    page.locator("#picker").get_by_label("FISTA").uncheck()
    expect(rows.first.locator(".cells > :visible")).to_have_count(1)

    visit(page, site, "problem-*-s-9")
    curves = page.locator(".panel:visible").first
    expect(page.locator(".lead:visible")).to_contain_text(f"Best choice: {HOSTILE}")
    expect(curves.locator(".js-line")).to_have_count(3)  # with the target
    expect(curves.locator(".legend")).to_contain_text(HOSTILE)
    assert curves.locator(".nsewdrag").bounding_box()["width"] > 280
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.evaluate("location.hash = 'hide=FISTA'")
    expect(curves.locator(".js-line")).to_have_count(2)
    page.set_viewport_size({"width": 1440, "height": 900})
    page.wait_for_function("document.querySelector('.nsewdrag').getBBox().width > 500")
    assert page.evaluate("document.documentElement.scrollWidth") <= 1440


def test_the_report_draws_a_strip_on_its_side_and_a_sweep_with_its_intervals(page, site):
    page.goto((site / "index.html").as_uri())
    expect(page.locator(".panel:has(img) h3")).to_have_text(STRIP_TITLE)
    box = page.locator("img").first.bounding_box()
    assert 20 < box["height"] < box["width"] / 4
    page.get_by_role("link", name="Phase diagram").click()
    plot = page.locator(".js-plotly-plot")
    bars, line = plot.evaluate("plot => plot.data.slice(-2)")
    assert line["x"] == pytest.approx([7 / 1024, 8 / 1024, 9 / 1024], rel=1e-5)
    assert bars["x"][::3] == line["x"] and line["y"] == [0, 0, 1]
    assert bars["y"][:2] == pytest.approx(wilson_interval(0, 1), abs=1e-5)
