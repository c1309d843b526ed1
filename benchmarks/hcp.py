"""Heterogeneous clustering: known values, the paper's design, proofs and scale."""

from typing import Any

import pandas as pd

import partita as pt
from benchmarks import process
from benchmarks.bench import Bench, markdown, runs_of, seconds_to
from partita.instances.generators.hcp import hcp_design


def card_sorts(bench: Bench) -> str:
    runs = bench.study("hcp", bench.references("hcp"), "heuristic", time_limit=3, seeds=5)
    bounds = bench.study("hcp", bench.references("hcp"), "auto", "bounds", time_limit=10).set_index("instance")["bound"]
    return markdown(
        {
            "sort": name.split("/")[1].split(".")[0],
            "groups": name.split()[-1],
            "known": f"{own['known'].iloc[0]:g}",
            "best of 5 seeds": f"{own['objective'].min():g}",
            "worst": f"{own['objective'].max():g}",
            "most seconds to the known": f"{max(seconds_to(run, run.known) for run in own.itertuples()):.2f}",
            "bound of auto": f"{bounds[name]:g}",
        }
        for name, own in runs.groupby("instance", sort=False)
    )


def hcp_cases(bench: Bench) -> str:
    runs = runs_of(bench.paper("heterogeneous-clustering"))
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
            "proven": own["proven"].sum(),
            "ARI, objects": f"{own['recovery_objects'].mean():.3f}",
            "ARI, groups": f"{own['recovery_groups'].mean():.3f}",
        }
        for method, own in runs.groupby("method", sort=False)
    ]
    auto = runs[runs["method"] == "auto"]
    clean = [not (case["noise"] or case["cluster_noise"]) for case in hcp_design()]
    proofs = f"`auto` proves {auto['proven'][clean].sum()} of the {sum(clean)} noise-free cases"
    gaps = auto["gap_to_bound"][~auto["proven"]]
    rest = f"Where it has no proof, its proven gap is {gaps.median():.0%} at the median, and {gaps.max():.0%} at most"
    return f"{markdown(rows)}\n\n{proofs}. {rest}."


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


TABLES = (card_sorts, hcp_cases, hcp_proofs, hcp_scale)
