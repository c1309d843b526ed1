"""The runs of the paper's studies, and its measure of them."""

import pandas as pd

import partita as pt

WEIGHED = ("location", "mix", "contract", "store")
WEIGHTS = {
    (0.25, 0.25, 0.25, 0.25): "equal",
    (0.1, 0.4, 0.4, 0.1): "commercial",
    (1, 0, 0, 0): "location",
    (0, 1, 0, 0): "mix",
    (0, 0, 1, 0): "contract",
    (0, 0, 0, 1): "store",
}
SHARES = ("5%", "10%", "15%", "20%")
"""The labels of the paper's runs of IGACS, by D."""


def weighted_runs(study: pt.study.Study) -> pd.DataFrame:
    """With the `p` and the name of the `weights`. An instance whose best value is 0 has no gaps, and is left out."""
    runs = study.runs[study.runs["best"] > 0]
    factors = [study.index["instances"][name]["factors"] for name in runs["instance"]]
    names = [WEIGHTS[tuple(own["weights"][term] for term in WEIGHED)] for own in factors]
    return runs.assign(weights=pd.Categorical(names, list(WEIGHTS.values())), p=[own["p"] for own in factors])


def papers_best(runs: pd.DataFrame) -> pd.Series:
    """For each run, what equation (7) measures from: the best of the paper's own runs of IGACS on its instance."""
    return runs["objective"].where(runs["method"].isin(SHARES)).groupby(runs["instance"]).transform("min")


def deviation(values: pd.Series, best: pd.Series) -> pd.Series:
    """In per cent."""
    return 100 * (values / best - 1)


def beside(ours: float, theirs: float) -> str:
    return f"{ours:,.2f} ({theirs:,.2f})"


def verdict(holds: bool) -> str:
    return "agrees" if holds else "differs"
