"""The runs of several studies side by side, and the paper's measures of them."""

import pandas as pd

import partita as pt
from benchmarks.bench import runs_of
from benchmarks.papers.experiments import Experiments


def fronts_of(experiments: Experiments, *studies: str) -> pd.DataFrame:
    """A row per run, with its front as `trace`, and its details."""
    tables = []
    for study in map(experiments.study, studies):
        runs = runs_of(study)
        details = [study.solution(run.instance, run.method, run.seed).get("details", {}) for run in runs.itertuples()]
        tables.append(runs[["instance", "method", "size", "valid", "trace"]].join(pd.DataFrame(details)))
    return pd.concat(tables, ignore_index=True)


def compared(runs: pd.DataFrame, *methods: str) -> pd.DataFrame:
    """These methods' runs on the instances that all of them ran on, measured against each other alone.

    The column "covers M" is the paper's C(the row's front, that of method M).
    """
    tables = []
    for _, own in runs[runs["method"].isin(methods)].groupby("instance"):
        if len(own) == len(methods):
            fronts = dict(zip(own["method"], own["trace"], strict=True))
            covers = {
                f"covers {method}": [pt.study.coverage(front, fronts[method], strict=True) for front in own["trace"]]
                for method in methods
            }
            tables.append(own.join(pt.study.front_metrics(fronts), on="method").assign(**covers))
    return pd.concat(tables)


def of(runs: pd.DataFrame, method: str) -> pd.DataFrame:
    return runs[runs["method"] == method]


def count(flags: pd.Series) -> str:
    return f"{flags.sum()} of {len(flags)}"


def figure(value: float | None, form: str = ".2f") -> str:
    return "–" if value is None or pd.isna(value) else format(value, form)
