"""Our figures, and the measurements that explain where they differ from the paper's."""

from collections.abc import Iterable

from benchmarks.bench import markdown
from benchmarks.papers.experiments import Experiments
from benchmarks.papers.heterogeneous_clustering.runs import DESCENTS, factors, figures, improved, increments, verdict


def hcp_methods(experiments: Experiments) -> str:
    """Tables 3 and 5. Objectives are summed, since some cases have an optimum of 0."""
    study = experiments.study("methods")
    found = figures(study)
    totals, easy = found.mean().unstack(0), found["recovery_groups"][factors(study)["misplaced"] == 0].mean()
    return markdown(
        {
            "method": method,
            "sum of objectives, against constructive": f"{own.objective / totals.objective['constructive'] - 1:+.1%}",
            "ARI, objects": f"{own.recovery_objects:.3f}",
            "ARI, groups": f"{own.recovery_groups:.3f}",
            "the same, where nothing is misplaced": f"{easy[method]:.3f}",
        }
        for method, own in totals.iterrows()
    )


def hcp_increments(experiments: Experiments) -> str:
    """Table 4, by how hard the cases are, and with more shakes for descent 1."""
    study = experiments.study("methods")
    gains, hard = increments(figures(study)["objective"]), figures(experiments.study("shakes"))["objective"]
    parts = {"ours": gains} | {
        f"those with misplaced = {chance}": own for chance, own in gains.groupby(factors(study)["misplaced"])
    }
    parts["hard cases of 150 people, 1,000 shakes for descent 1"] = increments(hard)
    parts["the same, 30,000 shakes"] = increments(hard.assign(**{DESCENTS[1]: hard["descent 1, long"]}))
    paper = _increments("the paper", 18, (0.0283, 0.0058, 0.0009))
    return markdown([paper, *(_increments(name, len(own), own.mean()) for name, own in parts.items())])


def _increments(name: str, cases: int, gains: Iterable[float]) -> dict[str, object]:
    columns = ("descent 1", "adding descent 2", "adding descent 3")
    return {"": name, "improved cases": cases} | {at: f"{gain:.2%}" for at, gain in zip(columns, gains, strict=True)}


def hcp_rounding(experiments: Experiments) -> str:
    """Why the design keeps the medians: what a search gains on the one that does not."""
    study = experiments.study("rounding")
    rows = []
    for rounding, own in figures(study).groupby(factors(study)["medians"]):
        better = improved(own["objective"], by="heuristic")
        gains = 1 - better["heuristic"] / better["constructive"]
        rows.append(
            {
                "`--medians`": rounding,
                "cases that `heuristic` improves": f"{len(better)} of {len(own)}",
                "its mean gain there": f"{gains.mean():.1%}" if len(better) else "",
                "ARI of `constructive`, objects": f"{own['recovery_objects', 'constructive'].mean():.3f}",
                "groups": f"{own['recovery_groups', 'constructive'].mean():.3f}",
            }
        )
    return markdown(rows)


def hcp_bounds(experiments: Experiments) -> str:
    """Table 2's lower bounds. Its upper bounds are not redone, since our solvers start from a good answer."""
    study = experiments.study("solvers")
    bounds = study.runs.fillna({"bound": 0}).pivot_table("bound", "instance", "method", sort=False)
    best, cases = study.runs.groupby("instance")["best"].first(), factors(study)
    return markdown(
        {"people": cases.at[name, "m"], "groups": cases.at[name, "groups"], "best answer": f"{best[name]:g}"}
        | {f"`{formulation}`": f"{bound:g}" for formulation, bound in own.items()}
        | {"none is above `rlt` (R1)": verdict(own["rlt"] == own.max()) if own.any() else "no bound"}
        for name, own in bounds.iterrows()
    )
