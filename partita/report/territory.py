"""How a territory plan is shown: a map, each territory's balance, and the adjacency that was used."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from partita.problems.errors import count
from partita.problems.territory import SLACK, TerritoryProblem
from partita.problems.territory.evaluation import Territory, measure
from partita.report.maps import Map
from partita.report.views import View

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MEANINGS = {
    "median": "the sum of the distances from each unit to the centre of its territory",
    "inertia": "the sum of the squared distances from each unit to the centre of its territory",
    "center": "the largest distance from a unit to the centre of its territory",
    "diameter": "the largest distance between two units of one territory",
}


class TerritoryView(View[TerritoryProblem]):
    problem_class = TerritoryProblem
    template = "territory.html"

    @property
    def title(self) -> str:
        return f"{count(self.problem.p, 'territory', 'territories')} for {count(self.problem.n, 'unit')}"

    @property
    def meaning(self) -> str:
        return MEANINGS[self.problem.objective] + (
            ", in km" if self.problem.space.in_km and self.problem.power == 1 else ""
        )

    @cached_property
    def territories(self) -> list[Territory]:
        return measure(self.problem, self.labels)

    def summarise(self) -> pd.DataFrame:
        problem, territories = self.problem, self.territories
        summary = pd.DataFrame(
            {
                "territory": [territory.label for territory in territories],
                "units": [len(territory.members) for territory in territories],
                "center": [problem.roster.ids[territory.center] for territory in territories],
                problem.objective: [territory.cost for territory in territories],
                "connected": [territory.pieces == 1 for territory in territories],
                "balanced": [(abs(t.deviations) <= problem.tolerances + SLACK).all() for t in territories],
            }
        )
        for at, activity in enumerate(problem.activities):
            name = f"{activity.name}_total" if activity.name in summary else activity.name
            summary[name] = [float(f"{activity.values[territory.members].sum():.14g}") for territory in territories]
            summary[f"{activity.name}_deviation"] = [territory.deviations[at] for territory in territories]
        return summary.set_index("territory")

    def tables(self) -> dict[str, pd.DataFrame]:
        ends = self.problem.roster.ids.to_numpy()[self.problem.edges]
        return super().tables() | {"edges": pd.DataFrame(ends, columns=["from", "to"])}

    @cached_property
    def map(self) -> Map:
        names = [str(territory.label) for territory in self.territories]
        centers = np.array([territory.center for territory in self.territories], dtype=np.int64)
        numbers = pd.factorize(self.labels, sort=True)[0]
        return Map(self.problem.space, numbers, names, centers, self.problem.edges, self.problem.shapes)

    def draw(self, ax: Axes) -> None:
        self.map.draw(ax)

    def hover(self) -> dict[str, Any]:
        """What the map tells about each unit."""
        roster = self.problem.roster
        details = {"id": roster.ids.tolist(), "territory": self.labels.astype("string").fillna("none").tolist()}
        names = [column for column in roster.table.columns if "name" in column.lower() and column != roster.ids.name]
        details |= {column: roster.table.loc[roster.ids, column].astype(str).tolist() for column in names[:1]}
        return details | {f"{a.name} ": a.values.round(4).tolist() for a in self.problem.activities}

    def balance(self) -> list[dict[str, Any]]:
        """For each activity, the bars of its chart: each territory's deviation against the tolerance."""
        charts = []
        for at, activity in enumerate(self.problem.activities):
            deviations = [float(territory.deviations[at]) for territory in self.territories]
            reach = 1.15 * max(activity.tolerance, *map(abs, deviations), 1e-6)
            bars = [
                (name, colour, deviation, abs(deviation) > activity.tolerance + SLACK)
                for name, colour, deviation in zip(self.map.names, self.map.colours, deviations, strict=False)
            ]
            target = activity.values.sum() / self.problem.p
            charts.append(
                {"name": activity.name, "tolerance": activity.tolerance, "target": target, "reach": reach, "bars": bars}
            )
        return charts
