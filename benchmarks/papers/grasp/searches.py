"""Sections 4.3 and 4.4: whole GRASPs, against the optimum on small maps and against each other on large ones."""

import pandas as pd

import partita as pt
from benchmarks.bench import markdown, runs_of
from benchmarks.papers.experiments import Experiments
from benchmarks.papers.grasp.comparing import verdict, verdicts, with_phases
from benchmarks.papers.grasp.maps import on_gabriel_graphs
from partita.study.results import TOLERANCE

GAPS = pd.DataFrame(  # in per cent, as worked out from Table 14. Table 12 has 1.47 and 1.55 for GRLH2's last two
    {"grlh1": (1.17, 5.84, 8.46), "grlh2": (0.64, 5.02, 5.03), "grdl": (1.54, 7.08, 9.61), "sla": (2.84, 4.84, 7.28)},
    index=[60, 80, 100],
)
ERRORS = {"grlh1": 1.01, "grlh2": 0.99, "grdl": 0.98, "sla": 1.00}  # of their means, as by `_standard_error`
VALID_OF_50 = {  # Table 15, by n and p
    (1000, "40"): {"grlh1": 44, "rf": 50},
    (1000, "60"): {"grlh1": 1, "rf": 2},
    (2000, "40"): {"grlh1": 50, "rf": 50},
    (2000, "60"): {"grlh1": 32, "rf": 38},
}
_POINTS = 2  # per cent: how near a mean gap must be to the paper's, which is of other files
_SHARE = 1 / 3  # how near a share of valid plans must be: one instance, at the default size


def grasp_small_gaps(experiments: Experiments) -> str:
    runs = runs_of(experiments.study("small"))
    runs = pd.concat([runs, _by_diameter(experiments, runs.groupby("instance")["best"].first())])
    rows = []
    for label, own in runs.groupby("method", sort=False):
        method = label.partition(",")[0]
        gaps = 100 * own.groupby("size")["gap_to_best"].mean()
        row = {"method": label} | {f"{n} units": f"{gap:.1f}%" for n, gap in gaps.items()}
        row["mean ± standard error"] = f"{gaps.mean():.1f} ± {100 * _standard_error(own):.1f}"
        row |= {"valid": _count(own["valid"]), "optimal": _count(own["gap_to_best"] < TOLERANCE)}
        if method in GAPS:
            row |= {f"{n} units": f"{gaps[n]:.1f}% ({theirs:.1f}%)" for n, theirs in GAPS[method].items()}
            row["mean ± standard error"] += f" ({GAPS[method].mean():.1f} ± {ERRORS[method]:.1f})"
            row[f"mean within {_POINTS} points"] = verdict(abs(gaps.mean() - GAPS[method].mean()) <= _POINTS)
        rows.append(row)
    return markdown(rows)


def _standard_error(runs: pd.DataFrame) -> float:
    """Of the mean gap over the sizes, from how the files of each size differ."""
    errors = runs.groupby(["size", "instance"])["gap_to_best"].mean().groupby("size").sem()
    return (errors**2).sum() ** 0.5 / len(errors)


def _by_diameter(experiments: Experiments, best: pd.Series) -> pd.DataFrame:
    """The runs of a search that minimises (12), each with the gap of its plan by (4)."""
    study, options = experiments.study("diameter"), experiments.settings("small")["options"]
    runs = runs_of(study)
    problems = {name: pt.read_territory(experiments.data / name, **options) for name in best.index}
    radii = [
        pt.evaluate(problems[run.instance], study.solution(run.instance, run.method, run.seed)["labels"]).objective
        for run in runs.itertuples()
    ]
    return runs.assign(method=runs["method"] + ", by the diameter", gap_to_best=radii / runs["instance"].map(best) - 1)


def grasp_large_maps(experiments: Experiments) -> str:
    runs = with_phases(on_gabriel_graphs(experiments).study("large"))
    rows = []
    for (n, p), group in runs.groupby(["size", "p"]):
        row, near = {"n, p": f"{n:,}, {p}"}, True
        for method, own in group.groupby("method"):
            theirs = VALID_OF_50[n, p][method]
            row[f"{method} valid"] = f"{_count(own['valid'])} ({theirs} of 50)"
            near &= abs(own["valid"].mean() - theirs / 50) <= _SHARE
        missed = group.loc[~group["valid"], "infeasibility"]
        row["most infeasibility left"] = f"{missed.max():.3f}" if len(missed) else ""
        rows.append(row | {"shares within a third": verdict(near)})
    valid = runs.groupby("method")["valid"].sum()
    removed = runs.groupby("method")["removed"].mean()
    radii = runs[runs["valid"]].pivot(index="instance", columns="method", values="objective").dropna()
    ratio = (radii["grlh1"] / radii["rf"]).mean()
    return markdown(rows) + verdicts(
        {
            "RF finds at least as many valid plans as GRLH1": valid["rf"] >= valid["grlh1"],
            f"The local search removes over 92% (ours: {removed['grlh1']:.0%} and {removed['rf']:.0%})": (
                removed > 0.92
            ).all(),
            f"GRLH1's plans are the more compact (ours: {ratio:.2f} times RF's radius, where both are valid)": ratio
            < 1,
        }
    )


def grasp_readings(experiments: Experiments) -> str:
    studies = {"Gabriel": on_gabriel_graphs(experiments).study("variants"), "Delaunay": experiments.study("variants")}
    runs = pd.concat([with_phases(study).assign(graph=graph) for graph, study in studies.items()])
    alike = runs["instance"].str.contains("blocks=64")
    rows = {method: {"method": method} for method in runs["method"].unique()}
    for (graph, method), own in runs[alike].groupby(["graph", "method"], sort=False):
        gap = f", gap {own['gap_to_best'].mean():.0%}" if own["valid"].any() else ""
        rows[method][f"{graph}: valid"] = _count(own["valid"]) + gap
        if graph == "Gabriel" and method != "heuristic":
            before, after = (own[f"infeasibility_after_{phase}"].mean() for phase in ("construction", "improvement"))
            rows[method]["infeasibility"] = f"{before:.1f} → {after:.2f}"
            rows[method]["local searches"] = f"{own['local_searches'].mean():.0f}"
    for method, own in runs[~alike].groupby("method"):
        rows[method]["unlike units: valid"] = _count(own["valid"])
    return markdown(rows.values())


def _count(flags: pd.Series) -> str:
    return f"{flags.sum()} of {len(flags)}"
