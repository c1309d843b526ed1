"""The pages of segments and card sorts in headless Chromium, on a phone, with markup in every name."""

import pandas as pd

import partita as pt
from tests.report.test_browser import TRAP, browser  # noqa: F401


def test_names_stay_text_and_the_pages_fit_a_phone(browser, tmp_path):  # noqa: F811
    customers = pd.DataFrame({"id": [f"{at}{TRAP}" for at in range(6)], f"n{TRAP}": [0, 1, 2, 3, 3, 30]})
    customers[TRAP] = [TRAP] * 3 + ["b"] * 3
    segments = pt.read_segment(customers, 2, numeric=[f"n{TRAP}"], category=[TRAP])
    cards = pd.Index([f'{at}"><b id=x>' for at in range(40)], name="card")
    sorts = pd.DataFrame({person: [TRAP, "Food"] * 20 for person in ("Al", "Bo")}, cards)
    pages = {
        pt.evaluate(segments, [TRAP] * 4 + ["z"] * 2): {".profiles": TRAP, "table.heat": TRAP, ".brief": TRAP},
        pt.evaluate(pt.read_hcp(sorts, 1), [1, 1]): {".profiles": TRAP, "svg.heat": cards[0], ".dendrogram": cards[0]},
    }
    next(iter(pages)).plot().figure.canvas.draw()
    page = browser.new_page(viewport={"width": 390, "height": 800})
    for result, texts in pages.items():
        result.save(tmp_path)
        page.goto((tmp_path / "report.html").as_uri())
        assert page.locator("img[src=x], #x").count() == 0
        assert all(text in page.text_content(part) for part, text in texts.items())
        assert page.evaluate("document.documentElement.scrollWidth") == 390
    page.close()
