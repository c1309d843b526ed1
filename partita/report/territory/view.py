"""How a territory plan is shown: a map, each territory's balance, and the adjacency that was used."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import cached_property
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from partita.core.errors import count
from partita.problems.base import Solution
from partita.problems.territory import Activity, Limit, TerritoryProblem
from partita.problems.territory.evaluation import Territory, measure
from partita.report.layers import layer_of
from partita.report.maps import Map
from partita.report.names import Naming, naming
from partita.report.territory.editing import editing_rules
from partita.report.territory.totals import Totals, has_shares, totals_of
from partita.report.territory.trips import Trips, trips_of
from partita.report.views import View, unused_name
from partita.report.webmap import Plan, web_map
from partita.report.words import number, significant

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TODAY = "today"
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
        unit = ", in minutes by car" if self.by_road else f", in {self.unit}" * bool(self.unit)
        weighted = f", each times its “{self.weight}”" if self.weight else ""
        return MEANINGS[self.problem.objective] + unit * (self.problem.power == 1) + weighted

    @property
    def weight(self) -> str | None:
        """What the user calls the weights."""
        return self.problem.roster.source.get("weight")

    @property
    def headline(self) -> dict[str, str]:
        if not self.territories:
            return {}
        mean = "mean distance to the centre" + f", by {self.weight}" * bool(self.weight)
        figures = {mean: self.distance(self.trips.mean), "longest distance": self.distance(self.trips.longest.max())}
        figures |= {f"{name} per territory": totals.spread for name, totals in self._totals_by_name.items()}
        if self.before:
            moved, today = len(self.moves), self.before.trips.mean
            figures["units that change hands"] = f"{moved:,} ({moved / self.problem.n:.1%})"
            if today > 0:
                figures["mean distance against today"] = f"{self.trips.mean / today - 1:+.1%}"
        return figures

    @cached_property
    def territories(self) -> list[Territory]:
        return measure(self.problem, self.labels)

    @property
    def _amounts(self) -> list[Activity | Limit]:
        """Each column once, also if it is both balanced and limited."""
        return list({amount.name: amount for amount in self.problem.amounts}.values())

    @cached_property
    def naming(self) -> Naming:
        return naming(self.problem, self.territories)

    @property
    def names(self) -> list[str]:
        """By territory: what the reader knows it as."""
        return self.naming.names

    @cached_property
    def trips(self) -> Trips:
        return trips_of(self.problem, self.territories)

    @cached_property
    def totals(self) -> list[Totals]:
        return totals_of(self.problem, self.territories)

    @property
    def _totals_by_name(self) -> dict[str, Totals]:
        """Each column once: as it is balanced, if it is also limited."""
        found: dict[str, Totals] = {}
        for totals in self.totals:
            found.setdefault(totals.name, totals)
        return found

    @property
    def _label_texts(self) -> list[str]:
        return [str(territory.label) for territory in self.territories]

    @property
    def _centers(self) -> list[str]:
        return [self.problem.site_id(territory.center) for territory in self.territories]

    def summarise(self) -> pd.DataFrame:
        problem, territories = self.problem, self.territories
        summary = pd.DataFrame(
            {
                "territory": [territory.label for territory in territories],
                "units": [len(territory.members) for territory in territories],
                "center": self._centers,
                problem.objective: [territory.cost for territory in territories],
                "connected": [territory.pieces == 1 for territory in territories],
                "balanced": [territory.balanced for territory in territories],
            }
        )
        for name, totals in self._totals_by_name.items():
            summary[f"{name}_total" if name in summary else name] = totals.totals
            if totals.balanced:
                summary[f"{name}_deviation"] = totals.heights
        summary = summary.set_index("territory").join(self._shares_and_today())
        further = {"mean_distance": self.trips.means, "longest_distance": self.trips.longest, "name": self.names}
        further |= {"center_id": self._centers} if problem.objective == "center" else {}  # its cost has that column
        return summary.assign(**{unused_name(name, summary): values for name, values in further.items()})

    @cached_property
    def table(self) -> pd.DataFrame:
        """The summary for people: by name, and in the reader's units."""
        labels, unit = self._label_texts, f" ({self.unit})" * bool(self.unit)
        columns: list[tuple[str, Any]] = [("territory", self.names), *[("label", labels)] * (labels != self.names)]
        columns.append(("units", [len(territory.members) for territory in self.territories]))
        for name, totals in self._totals_by_name.items():
            columns += [(name, totals.totals), *[(f"{name} deviation", totals.heights)] * totals.balanced]
        distances = {f"mean distance{unit}": self.trips.means, f"longest{unit}": self.trips.longest}
        columns += [(name, significant(values, 3)) for name, values in distances.items()]
        columns.append(("centre", self._centers))
        if not self.result.valid:
            columns.append(("pieces", [territory.pieces for territory in self.territories]))
        for name, values in self._shares_and_today().items():
            columns.append((re.sub("_(?=deviation$|share$)", " ", re.sub("^before_", "today's ", name)), values))
        return pd.concat([pd.Series(list(values), name=name) for name, values in columns], axis=1)

    def _shares_and_today(self) -> pd.DataFrame:
        """Each territory's share if they differ, and what it holds today."""
        labels = [territory.label for territory in self.territories]
        rules = self.problem.side_constraints
        columns: dict[str, Any] = {}
        if rules and has_shares(self.problem):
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
        centers = np.array([self._named_at(territory) for territory in self.territories], dtype=np.int64)
        numbers = pd.factorize(self.labels, sort=True)[0]
        problem, places = self.problem, self.problem.sites.positions
        sites = {at: territory.center for at, territory in enumerate(self.territories) if territory.center >= problem.n}
        depots = {} if places is None else {at: places[site] for at, site in sites.items()}
        return Map(problem.space, numbers, self.names, centers, problem.edges, problem.shapes, depots)

    def _named_at(self, territory: Territory) -> int:
        """The unit at which the map shows a territory's name: its centre, or the member nearest to its depot."""
        if territory.center < self.problem.n:
            return territory.center
        distances = self.problem.sites.distances(territory.members, np.array([territory.center]))
        return int(territory.members[distances.argmin()])

    def draw(self, ax: Axes) -> None:
        self.map.draw(ax)

    def on_map(self, title: str) -> Plan:
        return Plan(title, self.map, self.table)

    @cached_property
    def web_map(self) -> dict[str, Any]:
        plans = [self.on_map("new plan"), *([self._today(self.before)] if self.before else [])]
        rules = editing_rules(self.result, [territory.label for territory in self.territories])
        return web_map(self.problem, plans, {} if rules else self.details(), rules)

    def _today(self, before: TerritoryView) -> Plan:
        """A territory that remains has the name and the colour that it has in the new plan."""
        names = dict(zip(self._label_texts, self.names, strict=True))
        drawn = replace(before.map, names=[names.get(label, label) for label in before._label_texts], like=self.map)
        return Plan("today", drawn, before.table)

    def details(self) -> dict[str, list[float]]:
        """What the map tells about each unit, where the editor's rules do not hold it already."""
        return {amount.name: amount.values.round(4).tolist() for amount in self._amounts}


def _is_map(problem: TerritoryProblem) -> bool:
    source = problem.roster.source
    return "crs" in source and not source.keys() & {"x", "lon"} and find_spec("geopandas") is not None
