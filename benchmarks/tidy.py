"""How much `--tidy` shortens the borders on a real map."""

import partita as pt
from benchmarks.bench import THREADS, Bench, markdown

STORES = "customers/iowa_liquor_stores_2022q3.csv"
CASES = ((8, "1%"), (12, "1%"), (18, "1%"), (25, "1%"), (12, "0%"), (12, "3%"))


def tidy_borders(bench: Bench) -> str:
    rows = []
    for p, share in CASES:
        problem = pt.read_territory(bench.data / STORES, p, id="store", balance="sales_usd", tidy=share)
        result = pt.solve(problem, threads=THREADS)
        figures = result.details["tidy"]
        before, after = figures["border_before"], figures["border_after"]
        rows.append(
            {
                "p": p,
                "`--tidy`": share,
                "borders before, km": f"{before:,.0f}",
                "after": f"{after:,.0f}",
                "shorter by": f"{1 - after / before:.1%}",
                "objective given up": f"{figures['given_up']:.2%}",
                "gap": "" if result.gap is None else f"{result.gap:.1%}",
            }
        )
    return markdown(rows)


TABLES = (tidy_borders,)
