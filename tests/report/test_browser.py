"""The dashboard and the report in headless Chromium, with no network."""

import os
import re
import shutil

import pytest
from helpers import ROOT, command
from made_up_results import curve
from playwright.sync_api import expect, sync_playwright
from test_report import HOSTILE

from l12bench.cli import main

# What the dashboard loads from CDNs: the end of each address, and the same file from npm.
PACKAGES = ["plotly.js-dist-min@2.12.1", "gridjs@6.2.0", "animejs@2.0.2"]
COPIES = {
    "plotly-2.12.1.min.js": "plotly.js-dist-min/plotly.min.js",
    "gridjs.umd.js": "gridjs/dist/gridjs.umd.js",
    "mermaid.min.css": "gridjs/dist/theme/mermaid.min.css",
    "anime.min.js": "animejs/anime.min.js",
}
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


@pytest.fixture
def page(browser):
    page, errors = browser.new_page(viewport={"width": 1500, "height": 1000}), []
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("console", lambda line: errors.append(line.text) if line.type == "error" else None)
    page.route(REMOTE, lambda route: route.abort())
    yield page
    page.close()
    assert errors == []


@pytest.fixture(scope="module")
def libraries(browser):
    folder = ROOT / "node_modules"
    if not all((folder / file).exists() for file in COPIES.values()):
        flags = ["--no-save", "--no-package-lock", "--no-audit", "--ignore-scripts"]
        command(program("npm"), "install", *flags, "--prefix", ROOT, *PACKAGES, cwd=ROOT)
    return folder


def test_the_dashboard_draws_every_saved_view(libraries, page, benchmark, full_run):
    def serve(route):
        file = COPIES.get(route.request.url.rpartition("/")[2])
        route.fulfill(path=libraries / file) if file else route.fulfill(content_type="text/css")

    def view(name):
        page.locator("#view-tabs").get_by_text(name, exact=True).click()

    page.route(REMOTE, serve)
    page.goto(next((benchmark / "outputs").glob("*_full.html")).as_uri())
    solvers, plot = (
        full_run[0]["solver_name"].nunique(),
        page.locator("#plot_with_legend_container"),
    )
    expect(plot.locator(".scatterlayer .trace")).to_have_count(solvers)
    expect(plot.locator(".xtitle")).to_have_text("Time (s)")
    assert plot.evaluate("plot => plot.layout.yaxis.type") == "log"
    problems = page.locator("#change_convergence_problem:visible")
    problems.select_option(index=problems.locator("option").count() - 1)
    view("RelErr against iteration")
    expect(plot.locator(".xtitle")).to_have_text("Iteration")
    view("Leaderboard")
    expect(page.locator("#table_container tbody tr")).to_have_count(solvers)
    view("Phase transition")
    expect(page.locator("#plot_legend")).to_contain_text("Donoho–Tanner")
    view("Images")
    expect(page.locator("#image_container img")).to_have_count(solvers + 1)
    view("Ablation")
    expect(plot).to_contain_text("This view needs record=all")
    for name, text in {"PSNR": "Final PSNR", "Table 1": "Iterations", "Claims": "needs"}.items():
        view(name)
        expect(page.locator("#table_container")).to_contain_text(text)


def test_the_report_works_offline(page, benchmark, full_run, tmp_path):
    curve(HOSTILE, [1, 0.1, 0.001], objective_name="Other").to_parquet(tmp_path / "other.parquet")
    files = [benchmark / "outputs/full.parquet", tmp_path / "other.parquet"]
    assert main(["report", *map(str, files), "--output", str(tmp_path / "site")]) == 0
    page.goto((tmp_path / "site/index.html").as_uri())
    ours, other = page.locator(".topic", has=page.get_by_role("heading", name="Convergence")).all()
    shown = ours.locator(".view:visible")
    expect(shown.locator(".legendtext")).to_have_count(full_run[0]["solver_name"].nunique())
    expect(shown.locator(".js-line").first).to_be_attached()
    ours.locator("select").select_option(index=ours.locator("option").count() - 1)
    expect(shown.locator(".xtitle")).to_have_text("Iteration")
    expect(other.locator(".view:visible .legendtext")).to_have_text(HOSTILE)
    for link in page.locator(".files a").all():
        assert (tmp_path / "site" / link.get_attribute("href")).is_file()
