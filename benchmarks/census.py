"""The US census maps of Validi, Buchanan and Lykhovyd (2022), beside their published results."""

from typing import Any

import pandas as pd

from benchmarks.bench import Bench, markdown

_OPTIONS = {"id": "id", "balance": "pop:0.005", "weight": "pop", "objective": "inertia"}


def published(bench: Bench) -> pd.DataFrame:
    return pd.read_csv(bench.data / "tracts" / "published.csv", index_col="map")


def instances(bench: Bench, maps: pd.DataFrame) -> list[dict[str, Any]]:
    return [
        bench.file(f"tracts/{name}.csv", name, edges=f"tracts/{name}_edges.csv", p=int(p), **_OPTIONS)
        for name, p in maps["p"].items()
    ]


def _beside(bench: Bench, kinds: list[str], method: str, seconds: float) -> list[Any]:
    """Our runs, each with the published row as `their_...`. A bound above a published plan is a bug, and raises."""
    maps = published(bench).query("published in @kinds", local_dict={"kinds": kinds})
    runs = bench.study("territory", instances(bench, maps), method, time_limit=seconds)
    runs = runs.join(maps.add_prefix("their_"), on="instance")
    if len(false := runs[runs["bound"] > runs["their_plan_value"] * (1 + 1e-9)]):
        raise ArithmeticError(f"A bound is above a published plan: {', '.join(false['instance'])}")
    return list(runs.itertuples())


def _case(run: Any) -> dict[str, Any]:
    ratio = run.objective / run.their_plan_value
    case = {"map": run.instance, "units": f"{run.their_units:,}", "p": run.their_p}
    return case | {"value / theirs": f"{ratio:.5f}" if run.valid and ratio > 0 else ""}


def census_proofs(bench: Bench) -> str:
    return markdown(
        _case(run)
        | {"status": run.status, "seconds": f"{run.seconds:.1f}", "published": run.their_published}
        | {"their seconds": f"{run.their_seconds:,.1f}" if run.their_seconds > 0 else ""}
        for run in _beside(bench, ["optimal", "infeasible", "open"], "exact", 120)
    )


def census_gaps(bench: Bench) -> str:
    return markdown(
        _case(run)
        | {"proven gap": "optimal" if run.proven else f"{run.gap_to_bound:.2%}", "seconds": f"{run.seconds:.0f}"}
        | {"their gap": f"{run.their_gap_percent / 100:.2%}", "their seconds": f"{run.their_seconds:,.0f}"}
        for run in _beside(bench, ["best-known"], "auto", 60)
    )


TABLES = (census_proofs, census_gaps)
