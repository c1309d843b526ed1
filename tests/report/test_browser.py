"""The reports in headless Chromium: they work offline, respond, and take no text of the user's for markup."""

import shutil

import pandas as pd
import pytest
from playwright.sync_api import Error, sync_playwright

import partita as pt

TRAP = "</script><img src=x onerror=alert(1)>$\\frac$"


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        try:
            launched = playwright.chromium.launch(
                executable_path=shutil.which("chromium") or shutil.which("google-chrome")
            )
        except Error:
            pytest.skip("needs Chromium, which is not installed")
        yield launched
        launched.close()


@pytest.fixture
def opened(browser, tmp_path):
    page, trouble = browser.new_page(viewport={"width": 1100, "height": 1400}), []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url.endswith("report.html") or trouble.append(request.url))

    def open_report(problem, iterations=8):
        result = pt.solve(problem, "heuristic", iterations=iterations)
        result.plot().figure.canvas.draw()
        result.save(tmp_path)
        page.goto((tmp_path / "report.html").as_uri())
        assert "valid" in page.inner_text(".verdict")
        return page

    yield open_report
    assert trouble == []
    page.close()


def units(n=80):
    return pt.generate_territory(n).assign(
        id=lambda table: table["id"] + TRAP, rep=lambda table: (table["x"] // 340).astype(str) + TRAP
    )


def test_the_map_zooms_and_tells_and_the_table_sorts(opened):
    page = opened(pt.read_territory(units(), 3, balance="sales", start="rep"))
    svg = page.locator(".map svg").first
    svg.locator(".names text").first.hover(force=True)
    assert TRAP in page.inner_text("#tip")
    width = svg.evaluate("svg => svg.viewBox.baseVal.width")
    page.locator("[aria-label='Zoom in']").first.click()
    assert svg.evaluate("svg => svg.viewBox.baseVal.width") < width
    table = page.locator("table").last
    for _ in range(2):
        table.locator("th", has_text="sales").first.click()
    costs = [float(text.replace(",", "")) for text in table.locator("td:nth-child(3)").all_inner_texts()]
    assert costs == sorted(costs, reverse=True)


def test_choosing_a_point_of_a_front_shows_its_map(opened):
    page, maps = opened(pt.read_front(units(), 4, equalize="sales"), iterations=20), set()
    for dot in (page.locator("circle").first, page.locator("circle").last):
        dot.dispatch_event("click")
        assert page.input_value("select") == dot.get_attribute("data-point")
        maps.add(page.inner_html(".chosen svg"))
    assert len(maps) == 2


def test_the_other_reports(opened):
    assert TRAP in opened(pt.read_pmedian(units(), 3)).inner_text("table")
    assert (
        opened(pt.read_segment(units(), "2-4", category="rep", numeric="sales")).locator(".heat, .map, .curve").count()
        == 3
    )
    sorts = pd.DataFrame({TRAP: list("aabb"), "Bo": list("abab"), "Cy": list("abab")}, index=[TRAP, "x", "y", "z"])
    assert opened(pt.read_hcp(sorts, 2)).locator(".heat").count() == 3
