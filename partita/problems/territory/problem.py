"""The territory design problem: its data, with the evaluator and the proofs of infeasibility."""

from dataclasses import dataclass

import pandas as pd

from partita.problems.base import Evaluation
from partita.problems.territory import conflicts, evaluation, obstacles
from partita.problems.territory.data import TerritoryData


@dataclass(frozen=True, eq=False, repr=False)
class TerritoryProblem(TerritoryData):
    """Units to divide into `p` connected territories that balance each activity. Made by `read_territory`."""

    def evaluate(self, labels: pd.Series) -> Evaluation:
        return evaluation.evaluate(self, labels)

    def infeasibility(self) -> str | None:
        return obstacles.infeasibility(self) or conflicts.conflict(self)
