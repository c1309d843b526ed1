"""Sections 4.1 and 4.2: SLA's parameters, and the infeasibility that each greedy construction leaves."""

import pandas as pd

import partita as pt
from benchmarks.bench import markdown, tell
from benchmarks.papers.experiments import Experiments
from benchmarks.papers.grasp.comparing import verdicts, with_phases
from benchmarks.papers.grasp.maps import on_gabriel_graphs

TUNED = {"alpha": 0.368, "lambda": 0.527, "gamma": -0.998}  # section 4.1
PHASES = pd.DataFrame(  # in per cent: Tables 8 and 9, the text of section 4.2, and Table 10
    {
        "deviation, constructed": (17.23, 15.34, 33.54, 65.57, 52.05),
        "deviation, improved": (50.29, 56.98, 70.70, 79.01, 63.37),
        "infeasibility removed": (95.03, 94.85, 94.07, 96.26, 94.60),
        "valid": (10.5, 9, 6, 2.5, 4.5),
    },
    index=["grlh1", "grlh2", "grdl", "sla", "rf"],
)
_EPSILON = 1e-9  # of (14), which does not give it


def grasp_tuning(experiments: Experiments) -> str:
    own = on_gabriel_graphs(experiments)
    settings = own.settings("tuning")
    tuning = pt.study.tune(settings, own.runs / "tuning", workers=own.workers, scheduler=own.scheduler, progress=tell)
    rows = [
        {"": who}
        | {name: f"{values[name]:.3f}" for name in TUNED}
        | {"least p-value of the four fits": f"{p_value:.3f}", "largest adjusted R²": f"{r2:.0%}"}
        for who, values, p_value, r2 in (
            ("the paper", TUNED, 0.067, 0.166),  # Table 3
            ("ours", tuning.parameters, tuning.fits["p_value"].min(), tuning.fits["adjusted_r2"].max()),
        )
    ]
    near = [
        abs(tuning.parameters[name] - value) <= (max(settings["tune"][name]) - min(settings["tune"][name])) / 2
        for name, value in TUNED.items()
    ]
    return markdown(rows) + verdicts(
        {
            "Each tuned value is within one level of the design from the paper's": all(near),
            "No linear fit is significant at 5%": not (tuning.fits["p_value"] < 0.05).any(),
        }
    )


def grasp_phases(experiments: Experiments) -> str:
    runs = with_phases(on_gabriel_graphs(experiments).study("greedy"))
    figures = {
        "deviation, constructed": _deviation(runs, "infeasibility_after_construction"),
        "deviation, improved": _deviation(runs, "infeasibility_after_improvement"),
        "infeasibility removed": runs["removed"],
        "valid": runs["valid"],
    }
    ours = 100 * pd.DataFrame(figures).groupby(runs["method"]).mean()
    locating = runs.groupby("method")["seconds_per_phase.location"].mean()
    rows = [
        {"method": method}
        | {column: f"{ours.at[method, column]:.0f}% ({theirs:.0f}%)" for column, theirs in row.items()}
        for method, row in PHASES.iterrows()
    ]

    def least_two(column: str) -> set[str]:
        return set(ours[column].nsmallest(2).index)

    return markdown(rows) + verdicts(
        {
            "No construction is valid": (runs["infeasibility_after_construction"] > 0).all(),
            "GRLH1 and GRLH2 deviate least after construction": least_two("deviation, constructed")
            == {"grlh1", "grlh2"},
            "They do after the local search too": least_two("deviation, improved") == {"grlh1", "grlh2"},
            "The local search removes over 90% for each method": (ours["infeasibility removed"] > 90).all(),
            "GRLH2 takes the longest to locate its seeds": locating.idxmax() == "grlh2",
        }
    )


def _deviation(runs: pd.DataFrame, infeasibility: str) -> pd.Series:
    """(14): from the least infeasibility of any method on the instance, as a share of the run's own."""
    own = runs[infeasibility]
    return (own - own.groupby(runs["instance"]).transform("min")) / (own + _EPSILON)
