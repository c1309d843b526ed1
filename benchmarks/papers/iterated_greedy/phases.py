"""Tables 3 to 8: what VNS gains on MPM, and IGACS on VNS."""

from pathlib import Path

import pandas as pd

from benchmarks.bench import markdown
from benchmarks.papers.experiments import Experiments
from benchmarks.papers.iterated_greedy.runs import SHARES, beside, deviation, papers_best, verdict, weighted_runs

PHASES = ["mpm", "vns", "igacs"]
READINGS = {SHARES[-1]: "one", "insertion=all": "all"}
"""The value of `insertion`, by the label of the runs."""


def _phase_runs(experiments: Experiments) -> pd.DataFrame:
    """The runs with D = 20%, each with the value after each phase, and the paper's gaps as `their_vns` and so on."""
    study = experiments.study("rounds")
    runs = weighted_runs(study)
    runs = runs.assign(papers_best=papers_best(runs))[runs["method"].isin(list(READINGS))]
    details = [study.solution(run.instance, run.method, run.seed)["details"] for run in runs.itertuples()]
    runs = runs.assign(
        insertion=runs["method"].map(READINGS),
        **{phase: [own["phases"][phase]["objective"] for own in details] for phase in PHASES},
        **{name: [own[name] for own in details] for name in ("iterations", "fell_back", "moved")},
    )
    theirs = pd.read_csv(Path(__file__).with_name("tables-3-to-8.csv"), dtype={"weights": runs["weights"].dtype})
    return runs.join(theirs.set_index(keys := ["weights", "size", "p"]).add_prefix("their_"), on=keys)


def _removed(vns: float, igacs: float) -> str:
    return f"{1 - igacs / vns:.0%}" if vns else "no gap"


def igacs_gaps(experiments: Experiments) -> str:
    """It agrees where IGACS removes at least half of the gap of VNS."""
    runs = _phase_runs(experiments).query("insertion == 'one'")
    runs = runs.assign(**{phase: deviation(runs[phase], runs["papers_best"]) for phase in PHASES})
    means = runs.groupby(["size", "p", "weights"], observed=True).mean(numeric_only=True)
    return markdown(
        {"n, p": f"{size:,}, {p}", "weights": weights}
        | {phase: beside(own[phase], own[f"their_{phase}"]) for phase in PHASES}
        | {"removed": f"{_removed(own['vns'], own['igacs'])} ({_removed(own['their_vns'], own['their_igacs'])})"}
        | {"verdict": verdict(own["igacs"] <= own["vns"] / 2)}
        for (size, p, weights), own in means.iterrows()
    )


def igacs_readings(experiments: Experiments) -> str:
    """Both readings of insertion, from the same starts, on the largest instances. Gaps are to the best of all runs."""
    runs = _phase_runs(experiments).query("size == size.max() and p == p.max()")
    runs = runs.assign(**{phase: deviation(runs[phase], runs["best"]) for phase in PHASES})
    rows = []
    for weights, both in runs.groupby("weights", observed=True):
        row = {"weights": weights, "paper's gain": f"{(both['their_vns'] - both['their_igacs']).mean():.2f}"}
        for reading in READINGS.values():
            own = both[both["insertion"] == reading]
            vns, igacs = own["vns"].mean(), own["igacs"].mean()
            row[f"`{reading}`: vns − igacs = gain"] = f"{vns:.2f} − {igacs:.2f} = {vns - igacs:.2f}"
            row[f"`{reading}`: fell back, moved"] = (
                f"{own['fell_back'].sum()} of {own['iterations'].sum()}, {own['moved'].mean():.0f}"
            )
        rows.append(row)
    return markdown(rows)
