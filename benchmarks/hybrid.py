"""`hybrid` against the search alone, at equal time."""

from typing import Any

import numpy as np
import pandas as pd

from benchmarks import census
from benchmarks.bench import Bench, markdown

_TIE = 1e-9


def _changes(bench: Bench, cases: list[dict[str, Any]], part: str, seconds: float, seeds: int) -> pd.Series:
    """By instance, the mean value of `hybrid` over that of `heuristic`, less 1. An invalid plan is infinitely bad."""
    runs = bench.study("territory", cases, ["hybrid", "heuristic"], part, time_limit=seconds, seeds=seeds)
    values = runs["objective"].where(runs["valid"], np.inf).groupby([runs["instance"], runs["method"]], sort=False)
    means = values.mean().unstack()
    return means["hybrid"] / means["heuristic"] - 1


def _on_tracts(bench: Bench, seconds: float, seeds: int) -> str:
    maps = census.published(bench).filter(like="_tract", axis=0)
    changes = _changes(bench, census.instances(bench, maps), "study", seconds, seeds)
    row = {name.removesuffix("_tract"): "tie" if abs(one) < _TIE else f"{one:+.4%}" for name, one in changes.items()}
    return markdown([{"seconds": seconds, "seeds": seeds} | row])


def hybrid_on_tracts(bench: Bench) -> str:
    return _on_tracts(bench, 10, seeds=3)


def hybrid_on_tracts_longer(bench: Bench) -> str:
    return _on_tracts(bench, 30, seeds=1)


def hybrid_elsewhere(bench: Bench) -> str:
    dl = [case["file"].relative_to(bench.data) for case in bench.references("territory", "/dl/del-n(?:1000|2500)-")]
    groups = {
        "DU, 150 and 200 units, `median`": [bench.du(n, number) for n in (150, 200) for number in (1, 2)],
        "DL, 1,000 and 2,500 units, `median`": [bench.file(str(file), file.name) for file in dl[::2]],
        "the same, `diameter`": [bench.file(str(file), file.name, objective="diameter") for file in dl[::2]],
    }
    rows = []
    for part, (name, cases) in enumerate(groups.items()):
        changes = _changes(bench, cases, str(part), 10, 1)
        counts = {"files": len(changes), "hybrid better": (changes < -_TIE).sum(), "worse": (changes > _TIE).sum()}
        rows.append({"case": name, **counts, "mean change": f"{changes.mean():+.3%}"})
    return markdown(rows)


TABLES = (hybrid_on_tracts, hybrid_on_tracts_longer, hybrid_elsewhere)
