"""Between a method's group numbers and the labels that the evaluator reads."""

import pandas as pd

from partita.core.arrays import Ints
from partita.problems.territory import TerritoryProblem


def labels_of(problem: TerritoryProblem, plan: Ints) -> pd.Series:
    return pd.Series(problem.label(plan), index=problem.roster.ids)


def plan_of(problem: TerritoryProblem, labels: pd.Series) -> Ints:
    """From the labels of a solution, which has one for each of the user's rows."""
    labels, rules = labels.reindex(problem.roster.ids), problem.side_constraints
    return rules.numbers(labels) if rules else pd.factorize(labels)[0]
