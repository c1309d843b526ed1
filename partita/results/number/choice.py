"""The choice among the valid answers of a range, as the record that a result keeps in ``details["number"]``."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from partita.core.agreement import adjusted_rand
from partita.core.arrays import Ints
from partita.core.knee import knee
from partita.problems.base import Problem, Solution
from partita.problems.hcp import HCPProblem
from partita.results.number.clouds import cloud_of, mean_correlation
from partita.results.number.separation import Clustering, clusterings, silhouette

_SEEK_CLUSTERS = ("segment", "hcp")  # elsewhere the number is a trade-off, and a small group is no fault
_MOST_OUTLIERS = 0.1  # of the units, or the clusters do not describe the data
_TINY = 2  # members
_FOLLOWS = 0.8  # the adjusted Rand index from which an answer's groups are the clusters, but for a few units
_AGREE = 0.3  # the mean correlation of people with one view who each misplace a quarter of the cards. By chance it is 0.
_NO_SPLIT = -0.5  # people with one view seldom come above −1, and views that are blurred by slips come close to 0


def choose(problem: Problem, results: Mapping[int, Solution]) -> dict[str, Any]:
    """Pick one of `results`, which are the valid ones for the range of `problem`, by rising number of groups.

    The number of clear clusters comes first. Without one, it is the answer with the best silhouette where clusters are
    sought, and the elbow elsewhere. docs/number-of-groups.md has the keys.
    """
    with threadpool_limits(1):  # so that the rounding is the same on any number of threads
        clusters, by_number = _measure(problem, results)
    seeks, rows = problem.kind in _SEEK_CLUSTERS, dict(zip(results, by_number, strict=True))
    scored = [row for row in by_number if row.get("silhouette") is not None]
    if clusters and (seeks or clusters["number"] in results):
        rule, chosen = "separation", min(results, key=lambda groups: abs(groups - clusters["number"]))
    elif scored:
        rule, chosen = "silhouette", max(scored, key=lambda row: (not row["flags"], row["silhouette"]))["groups"]
    else:
        objectives = [result.objective or 0.0 for result in results.values()]
        rule, chosen = "elbow", list(results)[knee(list(results), objectives)]
    clear = clusters is not None and clusters["number"] == chosen
    caveats = {
        "no clear number": not clear and "separation" in rows[chosen],
        "end of the range": not clear and chosen > 1 and chosen in (min(problem.sweep), max(problem.sweep)),
        "not the clusters": clear and rows[chosen]["adjusted_rand"] < _FOLLOWS,
    }
    return {
        "chosen": chosen,
        "rule": rule,
        "clear": clear,
        "caveats": [name for name, holds in caveats.items() if holds] + rows[chosen]["flags"],
        "clusters": clusters,
        "by_number": by_number,
    }


def _measure(problem: Problem, results: Mapping[int, Solution]) -> tuple[dict[str, Any] | None, list[dict[str, Any]]]:
    """The clear clusters, if there are any, and the figures of each number."""
    rows: list[dict[str, Any]] = [{"groups": groups, "flags": _flags(result)} for groups, result in results.items()]
    if (sampled := cloud_of(problem)) is None:
        return None, rows
    units, cloud = sampled
    found = clusterings(cloud)
    usable = [one for one in found if (one.labels < 0).sum() <= max(1, _MOST_OUTLIERS * len(units))]
    best = {one.number: one for one in sorted(usable, key=lambda one: one.separation) if one.number > 1}
    clear = max((one for one in best.values() if one.separation > 0), key=lambda one: one.number, default=None)
    figures = {"separation": clear.separation} if clear else {}
    splits = any(one.separation > _NO_SPLIT and one.number != 1 for one in found)
    if isinstance(problem, HCPProblem) and not splits and (agreement := mean_correlation(problem, units)) >= _AGREE:
        clear, figures = Clustering(np.zeros(len(units), np.int64), -1.0), {"correlation": agreement}
    for row, (groups, result) in zip(rows, results.items(), strict=True):
        labels = pd.factorize(result.labels[problem.roster.ids[units]])[0]
        row["separation"] = best[groups].separation if groups in best else None
        if problem.kind in _SEEK_CLUSTERS:
            row["silhouette"] = silhouette(cloud, labels)
        if clear and clear.number == groups:
            row["adjusted_rand"] = adjusted_rand(clear.labels[inside := clear.labels >= 0], labels[inside])
    return clear and {"number": clear.number, **figures, **_shares(clear.labels)}, rows


def _shares(labels: Ints) -> dict[str, Any]:
    outliers, *shares = (np.bincount(labels + 1) / len(labels)).tolist()
    return {"shares": shares, "outliers": outliers}


def _flags(result: Solution) -> list[str]:
    """What shows that an answer has more groups than the data bears."""
    if result.problem.kind not in _SEEK_CLUSTERS:
        return []
    sizes = result.labels[result.problem.roster.ids].value_counts()
    views = [tuple(pd.factorize(pd.Series(own))[0]) for own in getattr(result, "medians", {}).values()]
    flags = {"tiny group": len(sizes) > 1 and sizes.min() <= _TINY, "same clusters": len(set(views)) < len(views)}
    return [name for name, holds in flags.items() if holds]
