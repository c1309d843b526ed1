"""How long the report takes to write, to open in headless Chromium, and to take an edit."""

import shutil
from pathlib import Path
from statistics import median
from time import perf_counter

from playwright.sync_api import Browser, Page, sync_playwright

import partita as pt
from benchmarks.bench import Bench, markdown

SIZES = ((2_000, 12), (10_000, 20), (100_000, 200))
REPEATS = 3


def report_loading(bench: Bench) -> str:
    rows = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for n, p in SIZES:
            units = pt.generate_territory(n, layout="clustered")
            result = pt.solve(pt.read_territory(units, p, balance="customers,sales,workload"), time_limit=5)
            began = perf_counter()
            result.save(bench.folder)
            saving, file = perf_counter() - began, bench.folder / "report.html"
            opening, editing = zip(*(_visit(browser, file) for _ in range(REPEATS)), strict=True)
            rows.append(
                {
                    "units": f"{n:,}",
                    "p": p,
                    "writing the folder (s)": f"{saving:.1f}",
                    "report.html (MB)": f"{file.stat().st_size / 1e6:.1f}",
                    "opening (s)": f"{median(opening):.1f}",
                    "an edit (s)": f"{median(editing):.2f}",
                }
            )
    return markdown(rows)


def _visit(browser: Browser, file: Path) -> tuple[float, float]:
    """The seconds until the page is painted, and those from giving a unit away until it is painted again."""
    page = browser.new_page(offline=True)
    began = perf_counter()
    page.goto(file.resolve().as_uri())
    page.locator(".canvas").scroll_into_view_if_needed()
    opening = _painted(page) - began
    page.click(".edit")
    page.click(".canvas")
    page.select_option(".target", index=0)
    began = _painted(page)
    page.dispatch_event(".give", "click")
    editing = _painted(page) - began
    page.close()
    return opening, editing


def _painted(page: Page) -> float:
    page.screenshot(type="jpeg", quality=1)
    return perf_counter()


TABLES = (report_loading,)
