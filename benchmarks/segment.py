"""Customer segmentation: the known value, the paper's tables, other libraries, proofs and scale."""

from typing import Any

import numpy as np
import pandas as pd

import partita as pt
from benchmarks import process
from benchmarks.bench import Bench, listed, markdown, seconds_to
from benchmarks.papers.iterated_greedy.runs import WEIGHED, WEIGHTS

_IOWA = "customers/iowa_liquor_stores_2022q3.csv"
_TERMS = {"mix": "sku_*", "category": "contract,store"}


def iowa_segments(bench: Bench) -> str:
    runs = bench.study("segment", bench.references("segment"), "heuristic", time_limit=3, seeds=5)
    seconds = listed((seconds_to(run, run.known + 0.002) for run in runs.itertuples()), ".2f")
    return markdown(
        [
            {
                "known": f"{runs['known'][0]:,.4f}",
                "worst of 5 seeds": f"{runs['objective'].max():,.4f}",
                "seconds to the known": seconds,
            }
        ]
    )


def _coordinates(problem: Any, with_categories: bool) -> np.ndarray:
    """Each term's values, weighted as in the objective."""
    terms = [term for term in problem.terms if term.weight and (with_categories or term.kind != "category")]
    blocks = [problem.space.positions if term.kind == "location" else term.values.toarray() for term in terms]
    return np.hstack(
        [np.zeros((problem.n, 1)), *(term.factor**0.5 * block for term, block in zip(terms, blocks, strict=True))]
    )


def k_means(problem: Any, seed: int) -> Any:
    from sklearn.cluster import KMeans

    return KMeans(problem.p, n_init=10, random_state=seed).fit_predict(_coordinates(problem, with_categories=True))


def k_prototypes(problem: Any, seed: int) -> Any:
    """It has one weight for all categories. With only one kind of column, k-modes or k-means stands in."""
    from kmodes.kmodes import KModes
    from kmodes.kprototypes import KPrototypes

    categories = [term for term in problem.terms if term.weight and term.kind == "category"]
    if not categories:
        return k_means(problem, seed)
    numbers = _coordinates(problem, with_categories=False)
    codes = np.column_stack([term.values.indices for term in categories])
    if not numbers.any():
        return KModes(problem.p, n_init=1, random_state=seed).fit_predict(codes)
    model = KPrototypes(
        problem.p, max_iter=10, gamma=np.mean([2 * term.factor for term in categories]), n_init=1, random_state=seed
    )
    return model.fit_predict(
        np.hstack([numbers, codes]), categorical=list(numbers.shape[1] + np.arange(len(categories)))
    )


def segment_cases(bench: Bench) -> str:
    cases = [_generated(5000, p=30, scale="none")]
    grid = {"weights": [dict(zip(WEIGHED, weights, strict=True)) for weights in WEIGHTS]}
    others = bench.study("segment", cases, ["igacs", k_means, k_prototypes], "peers", threads=1, grid=grid)
    ours = bench.study("segment", cases, ["heuristic", {"name": "auto", "time_limit": 10}], time_limit=3, grid=grid)
    runs = pd.concat([others, ours], ignore_index=True)
    runs["weights"] = runs["instance"].str.extract(r"weights=(.*)\)")[0].str.replace("/", ", ")
    runs["gap"] = runs["objective"] / runs.groupby("weights")["objective"].transform("min") - 1
    rows = [
        {"method": method.replace("_", "-")}
        | {run.weights: f"{run.gap:.2%}" for run in own.itertuples()}
        | {"mean": f"{own['gap'].mean():.2%}", "most seconds": f"{own['seconds'].max():.1f}"}
        for method, own in runs.groupby("method", sort=False)
    ]
    return markdown(rows)


def _gap(run: Any) -> str:
    return f"optimal in {run.seconds:.1f} s" if run.proven else f"{run.gap_to_bound:.2%}"


def _generated(n: int, **options: Any) -> dict[str, Any]:
    return {"generate": {"n": n}, "name": f"{n:,} generated", "options": _TERMS | options}


def segment_gaps(bench: Bench) -> str:
    iowa = bench.file(_IOWA, "1,828 Iowa stores", id="store", mix="btl_*", category="chain")
    rows = []
    for part, (case, seconds) in enumerate(
        ((_generated(400), 10), (iowa, 60), (_generated(2000), 60), (_generated(5000), 60))
    ):
        runs = bench.study("segment", [case], "auto", str(part), time_limit=seconds, grid={"p": [8, 20]})
        gaps = {f"p = {p}": _gap(run) for p, run in zip((8, 20), runs.itertuples(), strict=True)}
        rows.append({"customers": case["name"], "seconds": seconds} | gaps)
    return markdown(rows)


def category_gaps(bench: Bench) -> str:
    cases = {
        f"5,000 generated, `{name}`": _generated(5000, mix=None, category=name, weights="location=0")
        for name in ("contract", "store")
    }
    for name in ("chain", "city"):
        cases[f"Iowa stores, `{name}`"] = bench.file(_IOWA, id="store", category=name, weights="location=0")
    rows = []
    for part, (name, case) in enumerate(cases.items()):
        runs = bench.study("segment", [case], "auto", str(part), time_limit=10, grid={"p": [8, 20, 30]})
        rows.append(
            {"case": name} | {f"p = {p}": _gap(run) for p, run in zip((8, 20, 30), runs.itertuples(), strict=True)}
        )
    return markdown(rows)


def segment_proofs(bench: Bench) -> str:
    sizes = ((60, 4), (100, 4), (150, 4), (100, 10), (150, 20), (200, 25))
    cases = [{"generate": {"n": n}, "name": f"{n} in {p}", "grid": {"p": p}} for n, p in sizes]
    runs = bench.study("segment", cases, "exact", time_limit=600, options=_TERMS)
    return markdown(
        {"customers": n, "p": p, "outcome": _gap(run)} for (n, p), run in zip(sizes, runs.itertuples(), strict=True)
    )


def segment_scale(bench: Bench) -> str:
    bench.folder.mkdir(parents=True, exist_ok=True)
    pt.generate_segment(100_000, products=200).to_csv(file := bench.folder / "customers.csv", index=False)
    terms = ("--mix", "sku_*", "--category", "contract,store")
    run = process.whole_command("segment", file, "-p", 30, *terms, "--out", bench.folder / "out")
    return markdown([{"customers": "100,000", "products": 200, "p": 30} | process.figures(run)])


TABLES = (iowa_segments, segment_cases, segment_gaps, category_gaps, segment_proofs, segment_scale)
