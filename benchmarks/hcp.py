"""Heterogeneous clustering: known values, the 27 generated cases, proofs and scale."""

from typing import Any

import pandas as pd

import partita as pt
from benchmarks import process
from benchmarks.bench import Bench, markdown, seconds_to
from partita.instances.generators.hcp import hcp_design

_SORTS: dict[str, tuple[str, dict[str, Any]]] = {
    "kinship terms": ("kinship82.csv", {}),
    "chocolates": ("chocolates_courcoux.csv", {}),
    "orange juices": ("orange_juice_sorting.xlsx", {}),
    "foods": ("food_cards_piles_raw.txt", {}),
    "kardSort": ("kardsort_example_long.csv", {}),
    "colours": ("helm_colours_stacked_matrices.csv", {"clusters": 3}),
}


def card_sorts(bench: Bench) -> str:
    runs = bench.study("hcp", bench.references("hcp"), "heuristic", time_limit=3, seeds=5)
    return markdown(
        {
            "sort": name.split("/")[1].split(".")[0],
            "groups": name.split()[-1],
            "known": f"{own['known'].iloc[0]:g}",
            "best of 5 seeds": f"{own['objective'].min():g}",
            "worst": f"{own['objective'].max():g}",
            "most seconds to the known": f"{max(seconds_to(run, run.known) for run in own.itertuples()):.2f}",
        }
        for name, own in runs.groupby("instance", sort=False)
    )


def hcp_cases(bench: Bench) -> str:
    published = [{"name": "vns", "label": "vns"}, {"name": "vns", "label": "vns, 60 s", "time_limit": 60}]
    methods = ["constructive", *published, "heuristic", "auto"]
    runs = bench.study("hcp", [{"generate": "design"}], methods, time_limit=6, threads=1)
    values = runs.pivot(index="instance", columns="method", values="objective").loc[runs["instance"].unique()]
    planted = pd.Series(map(_planted_value, hcp_design()), values.index)
    start, slow = values["constructive"], values["vns, 60 s"]
    rows = [
        {
            "method": method,
            "gain over constructive": f"{(1 - values[method] / start)[start > 0].mean():.2%}",
            "worse than planted": (values[method] > planted).sum(),
            "worse than vns, 60 s": (values[method] > slow).sum(),
            "better": (values[method] < slow).sum(),
            "ARI, objects": f"{own['recovery_objects'].mean():.3f}",
            "ARI, groups": f"{own['recovery_groups'].mean():.3f}",
        }
        for method, own in runs.groupby("method", sort=False)
    ]
    return markdown(rows)


def _gap(run: Any) -> str:
    return "optimal" if run.proven else f"{run.gap_to_bound:.1%}"


def card_sort_gaps(bench: Bench) -> str:
    def generated(groups: int, noise: float) -> dict[str, Any]:
        return {"generate": {"m": 60, "n": 16, "groups": groups, "noise": noise, "cluster_noise": 1.0}}

    numbers = range(1, 7)
    sorts = {
        name: [bench.file(f"sorting/{file}", **options)] * (5 if name == "kardSort" else 6)  # which has five people
        for name, (file, options) in _SORTS.items()
    }
    sorts |= {f"generated, noise {noise}": [generated(groups, noise) for groups in numbers] for noise in (0.1, 0.2)}
    sorts["the same, always with 4 true groups"] = [generated(4, 0.2)] * 6
    rows = []
    for part, (name, cases) in enumerate(sorts.items()):
        numbered = [case | {"name": f"{name} {at}", "grid": {"groups": at}} for at, case in enumerate(cases, 1)]
        runs = bench.study("hcp", numbered, "auto", str(part), time_limit=30)
        gaps = {f"G = {groups}": _gap(run) for groups, run in enumerate(runs.itertuples(), 1)}
        rows.append({"sort": name, "people": runs["size"].iloc[0]} | gaps)
    return markdown(rows)


def hcp_design_gaps(bench: Bench) -> str:
    runs = bench.study("hcp", [{"generate": "design"}], "auto", time_limit=60)
    proven = runs[runs["proven"]]
    rows = [
        {"people": case["m"], "objects": case["n"]}
        | {name.replace("_", " "): case[name] for name in ("groups", "noise", "cluster_noise")}
        | {"proven gap": _gap(run)}
        for case, run in zip(hcp_design(), runs.itertuples(), strict=True)
        if not run.proven
    ]
    times = f"in {proven['seconds'].median():.1f} s at the median and {proven['seconds'].max():.0f} s at most"
    return f"{len(proven)} of {len(runs)} are proven, {times}. The others:\n\n{markdown(rows)}"


def _planted_value(case: dict[str, Any]) -> float | None:
    planted = pt.generate_hcp(**case)
    return pt.evaluate(pt.read_hcp(planted.table, case["groups"]), planted.truth).objective


def hcp_proofs(bench: Bench) -> str:
    cases = [
        *bench.references("hcp", "chocolates.* [23]"),
        bench.file("sorting/helm_colours_stacked_matrices.csv", "helm 3", groups=3, clusters=3),
    ]
    runs = bench.study("hcp", cases, "exact", time_limit=600)
    return markdown(
        {
            "data": run.instance.split("/")[-1].split("_")[0].split()[0],
            "people": run.size,
            "groups": run.instance.split()[-1],
        }
        | {"status": run.status, "objective": f"{run.objective:g}", "seconds": f"{run.seconds:.1f}"}
        for run in runs.itertuples()
    )


def hcp_scale(bench: Bench) -> str:
    bench.folder.mkdir(parents=True, exist_ok=True)
    pt.generate_hcp(5000, 50, 10, noise=0.05, cluster_noise=0.5).table.to_csv(
        file := bench.folder / "people.csv", index=False
    )
    run = process.whole_command("hcp", file, "--groups", 10, "--out", bench.folder / "out")
    return markdown([{"people": "5,000", "objects": 50, "groups": 10} | process.figures(run)])


TABLES = (card_sorts, card_sort_gaps, hcp_cases, hcp_design_gaps, hcp_proofs, hcp_scale)
