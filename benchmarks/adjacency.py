"""The cells of points against their Delaunay graph: whether plans get harder to find, and the time to read."""

import time
import warnings
from itertools import product

import numpy as np

import partita as pt
from benchmarks.bench import Bench, markdown
from partita.instances.generators.places import LAYOUTS
from partita.problems.territory import TerritoryProblem

_GRAPHS = ("cells", "delaunay")
_SIZES = ((100, 5), (500, 20), (2000, 20))
_SEEDS = range(4)
_ITERATIONS = 2
_MANY_POINTS = 200_000


def adjacency(_: Bench) -> str:
    rows = []
    for layout in LAYOUTS:
        cells, delaunay = ([_solved(layout, *case, graph) for case in product(_SIZES, _SEEDS)] for graph in _GRAPHS)
        pairs = zip(cells, delaunay, strict=True)
        ratios = np.array(
            [a.objective / b.objective for a, b in pairs if a.valid and b.valid and a.objective and b.objective]
        )
        rows.append(
            {
                "layout": layout,
                "valid, cells": f"{sum(result.valid for result in cells)} of {len(cells)}",
                "valid, Delaunay": f"{sum(result.valid for result in delaunay)} of {len(delaunay)}",
                "objective against Delaunay, mean": f"{ratios.mean() - 1:+.1%}",
                "worst": f"{ratios.max() - 1:+.1%}",
                "links to islands": sum(len(result.problem.roster.source["bridges"]) for result in cells),
                f"CPU s to read {_MANY_POINTS:,}, cells / Delaunay": " / ".join(_seconds(layout, g) for g in _GRAPHS),
            }
        )
    return markdown(rows)


def _read(table: object, p: int, graph: str) -> TerritoryProblem:
    with warnings.catch_warnings(action="ignore", category=pt.InputWarning):
        return pt.read_territory(table, p, balance="sales,customers", adjacency=graph)


def _solved(layout: str, size: tuple[int, int], seed: int, graph: str) -> pt.Result:
    n, p = size
    problem = _read(pt.generate_territory(n, layout=layout, seed=seed), p, graph)
    return pt.solve(problem, "heuristic", iterations=_ITERATIONS, threads=1)


def _seconds(layout: str, graph: str) -> str:
    table = pt.generate_territory(_MANY_POINTS, layout=layout)
    started = time.process_time()
    _read(table, 10, graph)
    return f"{time.process_time() - started:.1f}"


TABLES = (adjacency,)
