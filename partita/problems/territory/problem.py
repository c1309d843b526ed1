"""The territory design problem: its data, with the evaluator, the proofs of infeasibility, and its saved form."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from partita.problems.base import Evaluation, Roster, Solution
from partita.problems.space import Space
from partita.problems.territory import conflicts, evaluation, obstacles
from partita.problems.territory.balance import Activity
from partita.problems.territory.data import Shapes, TerritoryData
from partita.problems.territory.limits import Limit
from partita.problems.territory.numbers import least_territories
from partita.problems.territory.side_constraints import SideConstraints
from partita.problems.territory.together import Together


@dataclass(frozen=True, eq=False, repr=False)
class TerritoryProblem(TerritoryData):
    """Units to divide into `p` connected territories that balance each activity. Made by `read_territory`.

    In each territory, each activity's total must lie within 1 ± tolerance of its target, which is total / p unless
    shares are given. With d the distance and c a territory's best centre among its units, the objectives are::

        median     Σ weights[i] · d(i, c), summed over the territories
        inertia    the same with d²
        center     the largest d(i, c) in any territory
        diameter   the largest d(i, j) within any territory

    A pair that has no route is never a unit and its centre, nor, for ``diameter``, in one territory.
    """

    def evaluate(self, labels: pd.Series) -> Evaluation:
        return evaluation.evaluate(self, labels)

    def infeasibility(self) -> str | None:
        return obstacles.infeasibility(self) or conflicts.conflict(self)

    def resized(self, groups: int) -> Self:
        rules = self.side_constraints and self.side_constraints.resized(groups)
        return replace(self, p=groups, side_constraints=rules, sweep=(), fewest=False)

    def for_plan(self, groups: int) -> Self:
        return self.resized(max(groups, self.p)) if self.fewest else super().for_plan(groups)

    def plan_details(self, solution: Solution) -> dict[str, Any]:
        if not self.fewest:
            return {}
        least, found = least_territories(self), solution.labels[self.roster.ids].nunique() if solution.valid else None
        return {"fewest": {"found": found, "least": least.number, "reason": least.no_fewer}}

    def settings(self) -> dict[str, Any]:
        balance = {activity.name: activity.tolerance for activity in self.activities}
        own = {"p": self.p, "objective": self.objective, "balance": balance, "geographic": self.space.geographic}
        own |= {} if self.tidy is None else {"tidy": self.tidy}
        rules = {
            "demands": self.side_constraints and self.side_constraints.settings(),
            "limits": {limit.name: _ends(limit) for limit in self.absolute_limits},
            "together": self.together and self.together.column,
            "sweep": list(self.sweep),
            "fewest": self.fewest,
        }
        return own | {name: rule for name, rule in rules.items() if rule}

    def arrays(self) -> dict[str, np.ndarray]:
        optional = {"positions": self.space.positions, "matrix": self.space.matrix}
        if self.absolute_limits:
            optional["limited"] = np.array([limit.values for limit in self.absolute_limits])
        if self.together:
            optional |= {"groups": np.array(self.together.groups), "group_names": np.array(self.together.names, str)}
        return {
            "edges": self.edges,
            "weights": self.weights,
            "activities": np.array([activity.values for activity in self.activities]),
            **{name: array for name, array in optional.items() if array is not None},
            **(self.shapes._asdict() if self.shapes else {}),
            **(self.side_constraints.arrays() if self.side_constraints else {}),
        }

    @classmethod
    def restore(cls, roster: Roster, settings: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> Self:
        balance = zip(settings["balance"].items(), arrays["activities"], strict=True)
        limits = zip(settings.get("limits", {}).items(), arrays.get("limited", ()), strict=True)
        together = None
        if "groups" in arrays:
            together = Together(settings["together"], tuple(arrays["group_names"].tolist()), arrays["groups"])
        return cls(
            roster=roster,
            space=Space(arrays.get("positions"), settings["geographic"], arrays.get("matrix")),
            edges=arrays["edges"],
            activities=tuple(Activity(name, values, tolerance) for (name, tolerance), values in balance),
            p=settings["p"],
            objective=settings["objective"],
            weights=arrays["weights"],
            shapes=Shapes(*(arrays[name] for name in Shapes._fields)) if "corners" in arrays else None,
            side_constraints=SideConstraints.restore(settings["demands"], arrays) if "demands" in settings else None,
            absolute_limits=tuple(Limit(name, values, **ends) for (name, ends), values in limits),
            together=together,
            sweep=tuple(settings.get("sweep", ())),
            fewest=settings.get("fewest", False),
            tidy=settings.get("tidy"),
        )


def _ends(limit: Limit) -> dict[str, float]:
    """Those that are given: JSON has no infinity."""
    return {"least": limit.least} | ({"most": limit.most} if limit.most < math.inf else {})
