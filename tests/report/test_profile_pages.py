"""The pages of segments and card sorts in headless Chromium, on a phone, with markup in every name."""

import pandas as pd

import partita as pt
from tests.report.pages import TRAP, show


def test_names_stay_text_and_the_pages_fit_a_phone(page, tmp_path):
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
    page.set_viewport_size({"width": 390, "height": 800})
    for result, texts in pages.items():
        show(page, result, tmp_path)
        assert page.locator("img[src=x], #x").count() == 0
        assert all(text in page.text_content(part) for part, text in texts.items())
        assert page.evaluate("document.documentElement.scrollWidth") == 390
