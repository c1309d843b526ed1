"""The territory design problem: its data, with the evaluator and the proofs of infeasibility."""

from dataclasses import dataclass

import pandas as pd

from partita.problems.base import Evaluation
from partita.problems.territory import conflicts, evaluation, obstacles
from partita.problems.territory.data import TerritoryData


@dataclass(frozen=True, eq=False, repr=False)
class TerritoryProblem(TerritoryData):
    """Units to divide into `p` connected territories that balance each activity. Made by `read_territory`.

    In each territory, each activity's total must lie within 1 ± tolerance of its target, which is total / p unless
    shares are given. With d the distance and c a territory's best centre among its units, the objectives are::

        median     Σ weights[i] · d(i, c), summed over the territories
        inertia    the same with d²
        center     the largest d(i, c) in any territory
        diameter   the largest d(i, j) within any territory
    """

    def evaluate(self, labels: pd.Series) -> Evaluation:
        return evaluation.evaluate(self, labels)

    def infeasibility(self) -> str | None:
        return obstacles.infeasibility(self) or conflicts.conflict(self)
