"""How a territory plan is shown: a map, each territory's balance, and the adjacency that was used."""

from __future__ import annotations

from functools import cached_property
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from partita.core.errors import count
from partita.problems.base import Solution
from partita.problems.territory import SLACK, Activity, Limit, TerritoryProblem
from partita.problems.territory.evaluation import Territory, measure
from partita.report.layers import layer_of
from partita.report.maps import Map
from partita.report.views import View, unused_name
from partita.report.words import number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TODAY = "today"
_CHART_ROOM = 1.15  # so that the longest bar does not touch the frame
_LEAST_REACH = 1e-6  # a chart of perfect balance still needs a width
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
        unit = ", in minutes by car" if self.by_road else ", in km" * self.problem.space.in_km
        return MEANINGS[self.problem.objective] + unit * (self.problem.power == 1)

    @cached_property
    def territories(self) -> list[Territory]:
        return measure(self.problem, self.labels)

    @property
    def _amounts(self) -> list[Activity | Limit]:
        """Each column once, also if it is both balanced and limited."""
        return list({amount.name: amount for amount in self.problem.amounts}.values())

    def summarise(self) -> pd.DataFrame:
        problem, territories = self.problem, self.territories
        summary = pd.DataFrame(
            {
                "territory": [territory.label for territory in territories],
                "units": [len(territory.members) for territory in territories],
                "center": [problem.site_id(territory.center) for territory in territories],
                problem.objective: [territory.cost for territory in territories],
                "connected": [territory.pieces == 1 for territory in territories],
                "balanced": [territory.balanced for territory in territories],
            }
        )
        for at, amount in enumerate(self._amounts):
            name = f"{amount.name}_total" if amount.name in summary else amount.name
            summary[name] = [float(f"{amount.values[territory.members].sum():.14g}") for territory in territories]
            if at < len(problem.activities):
                summary[f"{amount.name}_deviation"] = [territory.deviations[at] for territory in territories]
        return summary.set_index("territory").join(self._shares_and_today())

    def _shares_and_today(self) -> pd.DataFrame:
        """Each territory's share if they differ, and what it holds today."""
        labels = [territory.label for territory in self.territories]
        rules = self.problem.side_constraints
        columns: dict[str, Any] = {}
        if rules and (np.ptp(rules.shares) or rules.usual_share != 1):
            columns["target_share"] = np.append(rules.shares, rules.usual_share)[rules.numbers(labels)] / self.problem.p
        if self.before:
            before = self.before.summary.rename(index=str).reindex(list(map(str, labels)))
            kept = ["units", *(column for column in before if column.endswith("_deviation"))]
            columns = columns | {f"before_{column}": before[column].to_numpy() for column in kept}
        return pd.DataFrame(columns, index=labels)

    @cached_property
    def before(self) -> TerritoryView | None:
        """Today's plan, judged by the same targets."""
        rules, problem = self.problem.side_constraints, self.problem
        if rules is None or not rules.has_start or self.result.method == _TODAY:
            return None
        labels = pd.Series(rules.labels[rules.start], problem.roster.ids).convert_dtypes().mask(rules.start < 0)
        verdict = problem.evaluate(labels)
        today = Solution(
            problem=problem,
            method=_TODAY,
            status="feasible" if verdict.valid else "unknown",
            objective=verdict.objective,
            labels=labels.rename(problem.label_column),
            violations=verdict.violations,
            details=verdict.figures,
        )
        return TerritoryView(today)

    @cached_property
    def moves(self) -> pd.DataFrame:
        """The units that change hands, with their activities."""
        assert self.before
        assert self.problem.side_constraints
        moved = self.problem.side_constraints.moved(self.problem.side_constraints.numbers(self.labels))
        ids = self.problem.roster.ids
        moves = (
            pd.DataFrame({"from": self.before.labels, "to": self.labels})
            .rename_axis(ids.name)
            .reset_index(allow_duplicates=True)
        )
        return moves.assign(**{unused_name(a.name, moves): a.values for a in self._amounts})[moved]

    @cached_property
    def comparison(self) -> pd.DataFrame:
        assert self.before
        return pd.DataFrame({"before": self.before._key_figures(), "after": self._key_figures()}).reset_index(
            names="figure"
        )

    def _key_figures(self) -> dict[str, str]:
        reached = self.result.details["tolerance_reached"]
        territories = self.territories
        return {
            "territories": number(len(territories)),
            "not connected": number(sum(territory.pieces > 1 for territory in territories)),
            "out of balance": number(sum(not territory.balanced for territory in territories)),
            **{f"largest deviation of {name}": f"{value:.2%}" for name, value in reached.items()},
            self.problem.objective: number(self.result.objective, 6),
        }

    @classmethod
    def files(cls, problem: TerritoryProblem) -> list[str]:
        changes = (
            ["moves.csv", "comparison.csv"] if problem.side_constraints and problem.side_constraints.has_start else []
        )
        return [*super().files(problem), "edges.csv", *changes, *(["assignment.gpkg"] if _is_map(problem) else [])]

    def tables(self) -> dict[str, pd.DataFrame]:
        ends = self.problem.roster.ids.to_numpy()[self.problem.edges]
        changes = {"moves": self.moves, "comparison": self.comparison} if self.before else {}
        return super().tables() | changes | {"edges": pd.DataFrame(ends, columns=["from", "to"])}

    def answer(self) -> dict[str, Any]:
        if not self.before:
            return super().answer()
        return super().answer() | {
            "moves": {unit: {"from": old, "to": new} for unit, old, new, *_ in self.moves.to_numpy(object, na_value="")}
        }

    def layer(self) -> Any:
        return layer_of(self.problem, self.assignment()) if _is_map(self.problem) else None

    @cached_property
    def map(self) -> Map:
        names = [str(territory.label) for territory in self.territories]
        centers = np.array([self._named_at(territory) for territory in self.territories], dtype=np.int64)
        numbers = pd.factorize(self.labels, sort=True)[0]
        return Map(self.problem.space, numbers, names, centers, self.problem.edges, self.problem.shapes)

    def _named_at(self, territory: Territory) -> int:
        """The unit at which the map shows a territory's name: its centre, or the member nearest to its depot."""
        if territory.center < self.problem.n:
            return territory.center
        distances = self.problem.sites.distances(territory.members, np.array([territory.center]))
        return int(territory.members[distances.argmin()])

    def draw(self, ax: Axes) -> None:
        self.map.draw(ax)

    def hover(self) -> dict[str, Any]:
        """What the map tells about each unit."""
        roster = self.problem.roster
        details = {"id": roster.ids.tolist(), "territory": self.label_texts()}
        details |= {"today": self.before.label_texts()} if self.before else {}
        names = [column for column in roster.table.columns if "name" in column.lower() and column != roster.ids.name]
        details |= {column: roster.table.loc[roster.ids, column].astype(str).tolist() for column in names[:1]}
        return details | {f"{a.name} ": a.values.round(4).tolist() for a in self._amounts}

    def balance(self) -> list[dict[str, Any]]:
        """For each activity, the bars of its chart: each territory's deviation against the tolerance."""
        charts = []
        for at, activity in enumerate(self.problem.activities):
            deviations = [float(territory.deviations[at]) for territory in self.territories]
            reach = _CHART_ROOM * max(activity.tolerance, *map(abs, deviations), _LEAST_REACH)
            bars = [
                (name, colour, deviation, abs(deviation) > activity.tolerance + SLACK)
                for name, colour, deviation in zip(self.map.names, self.map.colours, deviations, strict=False)
            ]
            target = activity.values.sum() / self.problem.p
            charts.append(
                {"name": activity.name, "tolerance": activity.tolerance, "target": target, "reach": reach, "bars": bars}
            )
        return charts


def _is_map(problem: TerritoryProblem) -> bool:
    source = problem.roster.source
    return "crs" in source and not source.keys() & {"x", "lon"} and find_spec("geopandas") is not None
