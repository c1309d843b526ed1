"""The runs of the studies as figures by case and method."""

from typing import Any

import pandas as pd

import partita as pt
from partita.study.recovery import recovery

DESCENTS = ["constructive", "vns, descent 1", "vns, descents 1 and 2", "vns"]
OWN_HPM = "hpm, its own medians"
_FIGURES = ["objective", "recovery_objects", "recovery_groups"]


def figures(study: pt.study.Study) -> pd.DataFrame:
    """Means over the seeds, by case, in columns of (figure, method). `OWN_HPM` is the answer to hpm's own model."""
    own = [_own_hpm(study, run) for run in study.runs.query("method == 'hpm'").itertuples()]
    return pd.concat([study.runs, pd.DataFrame(own)]).pivot_table(_FIGURES, "instance", "method", sort=False)


def factors(study: pt.study.Study) -> pd.DataFrame:
    """By case."""
    return pd.DataFrame.from_dict({name: case["factors"] for name, case in study.index["instances"].items()}, "index")


def improved(objectives: pd.DataFrame, by: str = "vns") -> pd.DataFrame:
    """The cases in which a method beats the constructive."""
    return objectives[objectives[by] < objectives["constructive"]]


def increments(objectives: pd.DataFrame) -> pd.DataFrame:
    """Table 4: what each further descent takes off the cost without it, in the cases that the whole VNS improves."""
    return -improved(objectives)[DESCENTS].pct_change(axis=1).iloc[:, 1:]


def verdict(holds: bool) -> str:
    return "agrees" if holds else "**differs**"


def _own_hpm(study: pt.study.Study, run: Any) -> dict[str, Any]:
    record, case = study.solution(run.instance, run.method, run.seed), study.index["instances"][run.instance]["factors"]
    planted, medians = pt.generate_hcp(**case), record["details"]["hpm_medians"]
    problem = pt.read_hcp(planted.table, case["groups"])
    objective = problem.evaluate(pd.Series(record["labels"]).loc[problem.roster.ids], medians).objective
    fits = recovery({**record, "medians": medians}, planted.truth)
    return {"instance": run.instance, "method": OWN_HPM, "objective": objective} | fits
