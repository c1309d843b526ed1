"""How the time to read a file grows with its size, with every guess and check."""

import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import partita as pt
from benchmarks.bench import Bench, markdown

_ROWS = 10_000
Reader = Callable[[], object]


def _shops(n: int) -> pd.DataFrame:
    table = pt.generate_territory(n, layout="clustered")
    return table.assign(x=(table.x / 100 - 90).round(6), y=(table.y / 100 + 35).round(6))


def _territories(table: pd.DataFrame, folder: Path, **options: object) -> Reader:
    table.to_csv(folder / "units.csv", index=False)
    return partial(pt.read_territory, folder / "units.csv", 10, balance="sales", **options)  # type: ignore[arg-type]


def _columns(n: int, folder: Path) -> Reader:
    return _territories(_shops(n).rename(columns={"x": "BillingLongitude", "y": "BillingLatitude"}), folder)


def _one_cell(n: int, folder: Path) -> Reader:
    table = _shops(n)
    return _territories(table.assign(location=table.pop("y").astype(str) + ", " + table.pop("x").astype(str)), folder)


def _joined(n: int, folder: Path) -> Reader:
    table = _shops(n)
    table[["id", "y", "x"]].set_axis(["code", "lat", "lon"], axis=1)[::-1].to_csv(folder / "places.csv", index=False)
    return _territories(table.drop(columns=["x", "y"]), folder, places=folder / "places.csv")


def _squares_with_gaps(n: int, folder: Path) -> Reader:
    x, y = 1000 * np.array(np.divmod(np.arange(n), 100))
    corners = "POLYGON (({0} {1}, {2} {1}, {2} {3}, {0} {3}, {0} {1}))"
    shapes = list(map(corners.format, x, y, x + 999, y + 999))
    return _territories(pd.DataFrame({"WKT": shapes, "sales": 1}), folder)


def _orders(n: int, folder: Path) -> Reader:
    rng = np.random.default_rng(0)
    columns = {
        "InvoiceNo": np.arange(n) // 4,
        "StockCode": rng.integers(200, size=n),
        "Quantity": rng.integers(1, 9, n),
    }
    pd.DataFrame(columns | {"CustomerID": np.arange(n) // 4 % (n // 20)}).to_csv(folder / "orders.csv", index=False)
    return partial(pt.read_segment, folder / "orders.csv", 3)


def _long_sort(n: int, folder: Path) -> Reader:
    person, card = np.divmod(np.arange(n), 20)
    piles = np.random.default_rng(0).choice(["Food", "Tools", "Clothes", "Toys"], n)
    pd.DataFrame({"Tester": person, "Card": card, "Category": piles}).to_csv(folder / "sorts.csv", index=False)
    return partial(pt.read_hcp, folder / "sorts.csv", 2)


def _long_costs(n: int, folder: Path) -> Reader:
    origin, destination = np.divmod(np.arange(n), 20)
    minutes = np.random.default_rng(0).uniform(1, 90, n).round(2)
    columns = {"origin": origin + 100, "destination": destination, "minutes": minutes}
    pd.DataFrame(columns).to_csv(folder / "costs.csv", index=False)
    return partial(pt.read_pmedian, folder / "costs.csv", 2)


FORMS: dict[str, Callable[[int, Path], Reader]] = {
    "territory: latitude and longitude": _columns,
    "territory: both in one cell": _one_cell,
    "territory: joined by `--places`": _joined,
    "territory: polygons in WKT, with gaps": _squares_with_gaps,
    "segment: orders alone": _orders,
    "hcp: a long sort": _long_sort,
    "pmedian: a long table of costs": _long_costs,
}
"""Each writes an input of so many rows into a folder, and gives the call that reads it."""


def reading(_: Bench) -> str:
    rows = []
    for name, write in FORMS.items():
        _seconds(write, 100)  # loads the libraries
        small, large = _seconds(write, _ROWS), _seconds(write, 10 * _ROWS)
        sizes = {f"CPU s, {_ROWS:,} rows": f"{small:.2f}", f"{10 * _ROWS:,} rows": f"{large:.2f}"}
        rows.append({"input": name, **sizes, "ratio": f"{large / small:.1f}"})
    return markdown(rows)


def _seconds(write: Callable[[int, Path], Reader], n: int) -> float:
    with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore", category=pt.InputWarning):
        read = write(n, Path(folder))
        started = time.process_time()
        read()
        return time.process_time() - started


TABLES = (reading,)
