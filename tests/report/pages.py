"""What the tests in a browser share."""

import partita as pt

TRAP = "</script><img src=x onerror=alert(1)>$\\frac$"
MAP_DATA = "JSON.parse(document.querySelector('.map script').textContent)"


def units(n=80):
    return pt.generate_territory(n).assign(
        id=lambda table: table["id"] + TRAP, rep=lambda table: (table["x"] // 340).astype(str) + TRAP
    )


def show(page, result, folder):
    result.save(folder)
    page.goto((folder / "report.html").as_uri())
    return page


def pixels(page):
    """Where each unit is in the window."""
    page.locator(".canvas").scroll_into_view_if_needed()
    return page.evaluate(f"""() => {{
        const [land, matrix] = [new Land({MAP_DATA}), document.querySelector(".canvas svg").getScreenCTM()];
        return [...land.x].map((x, unit) => new DOMPoint(x, land.y[unit]).matrixTransform(matrix)).map(p => [p.x, p.y]);
    }}""")


def facts(page, selector):
    return dict(zip(*(page.locator(f"{selector} {tag}").all_inner_texts() for tag in ("dt", "dd")), strict=True))
