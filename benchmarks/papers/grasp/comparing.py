"""What this paper's tables share: the runs with their phases, and the verdicts below a table."""

from collections.abc import Mapping

import pandas as pd

import partita as pt
from benchmarks.bench import runs_of


def with_phases(study: pt.study.Study) -> pd.DataFrame:
    """The runs, with their `p` and `details`, and the share of the infeasibility that the local search `removed`."""
    runs = runs_of(study)
    details = pd.json_normalize(
        [study.solution(run.instance, run.method, run.seed)["details"] for run in runs.itertuples()]
    )
    constructed, improved = details["infeasibility_after_construction"], details["infeasibility_after_improvement"]
    return runs.join(details).assign(p=runs["instance"].str.extract(r"p=(\d+)")[0], removed=1 - improved / constructed)


def verdict(holds: bool) -> str:
    return "agrees" if holds else "**differs**"


def verdicts(claims: Mapping[str, bool]) -> str:
    """A list to follow a table: each claim of the paper, worded as the rule that decides it."""
    return "\n" + "".join(f"\n- {claim}: {verdict(holds)}." for claim, holds in claims.items())
