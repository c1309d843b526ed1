"""The fewest territories for the Iowa stores, under a cap on sales and with each ZIP code whole."""

import partita as pt
from benchmarks import process
from benchmarks.bench import Bench, markdown

_IOWA = "customers/iowa_liquor_stores_2022q3.csv"
_SPARE = ((6, 0.1), (12, 0.01), (18, 0.001), (24, 0.001), (15, 0.0001))  # territories, and the room that they have over


def fewest_territories(bench: Bench) -> str:
    stores = pt.read_territory(file := bench.data / _IOWA, 1, id="store", balance="sales_usd")
    total, rows = stores.activities[0].values.sum(), []  # less the stores that have no location
    for p, spare in _SPARE:
        cap = round(total / p * (1 + spare))
        rules = ("--id", "store", "--at-most", f"sales_usd={cap}", "--together", "zip")
        run = process.whole_command("territory", file, "-p", "fewest", *rules, "--out", bench.folder / "out")
        fewest = run["details"]["fewest"]
        case = {"cap": f"{cap:,}", "total / cap": f"{total / cap:.3f}", "found": fewest["found"]}
        rows.append(case | {"proven least": fewest["least"]} | process.figures(run))
    return markdown(rows)


TABLES = (fewest_territories,)
