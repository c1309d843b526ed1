"""How a front is shown: its curve with the knee, a row per point, and the map of whichever is chosen."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import pandas as pd

from partita.core.errors import count
from partita.problems.base import Solution
from partita.problems.front import FrontPoint, FrontProblem, FrontSolution
from partita.report.curve import Curve
from partita.report.territory import TerritoryView
from partita.report.views import View, labels_in
from partita.report.webmap import web_map
from partita.report.words import number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_MAPPED = 400_000  # units times points
_MOST_MAPS = 60


class FrontView(View[FrontProblem]):
    problem_class = FrontProblem
    template = "front.html"

    @classmethod
    def files(cls, problem: FrontProblem) -> list[str]:
        return [*TerritoryView.files(problem.base), "plans.csv"]

    @property
    def front(self) -> FrontSolution:
        return cast(FrontSolution, self.result)

    @property
    def title(self) -> str:
        return f"{count(len(self.front.points), 'plan')} of {count(self.problem.p, 'territory', 'territories')}"

    @property
    def headline(self) -> dict[str, str]:
        if not (points := self.front.points):
            return self.plan.headline
        named = {"most compact": points[0], "at the knee": points[self.front.knee], "most even": points[-1]}
        return {name: self._figures(point) for name, point in named.items()}

    def _figures(self, point: FrontPoint) -> str:
        mean = self.distance(point.dispersion / (self.problem.base.weights.sum() or 1))
        return f"mean distance {mean}, {self.problem.equalize.name} ±{number(100 * point.imbalance, 2)}%"

    @property
    def meaning(self) -> str:
        return f"the dispersion{' at the knee' * bool(self.front.points)}: {self.plan.meaning}"

    @cached_property
    def unit(self) -> str:
        return self.plan.unit

    def summarise(self) -> pd.DataFrame:
        rows = [
            (at, point.dispersion, point.imbalance, point.bound, point.proven, at == self.front.knee)
            for at, point in enumerate(self.front.points)
        ]
        table = pd.DataFrame(rows, columns=["point", "dispersion", "imbalance", "bound", "proven", "knee"]).set_index(
            "point"
        )
        return table if table["bound"].notna().any() else table.drop(columns=["bound", "proven"])

    @cached_property
    def plan(self) -> TerritoryView:
        """The view of the result's own labels, which are the knee's."""
        return self._plan_of(self.result.labels)

    def _plan_of(self, labels: pd.Series) -> TerritoryView:
        status = self.result.status
        return TerritoryView(
            Solution(problem=self.problem.base, method="", status=status, objective=None, labels=labels)
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        plans = pd.DataFrame(
            {f"point_{at}": point.labels for at, point in enumerate(self.front.points)}, self.result.labels.index
        )
        return super().tables() | {"edges": self.plan.tables()["edges"], "plans": plans.reset_index()}

    def layer(self) -> Any:
        return self.plan.layer()

    def answer(self) -> dict[str, Any]:
        points = [vars(point) | {"labels": point.labels.dropna().to_dict()} for point in self.front.points]
        return super().answer() | {"knee": self.front.knee if points else None, "points": points}

    @classmethod
    def restore(cls, problem: Any, record: Mapping[str, Any], **fields: Any) -> Solution:
        points = tuple(FrontPoint(**point | {"labels": labels_in(problem, point)}) for point in record["points"])
        return super().restore(problem, record, points=points, **fields)

    @cached_property
    def curve(self) -> Curve:
        table = self.summary
        return Curve(
            "dispersion",
            "imbalance",
            table["dispersion"].tolist(),
            table["imbalance"].tolist(),
            self.front.knee,
            "knee",
        )

    @cached_property
    def mapped(self) -> list[int]:
        """The points that have a map. If all would make the page too heavy, evenly spaced ones and the knee."""
        points = range(len(self.front.points))
        most = max(1, min(_MOST_MAPS, _MOST_MAPPED // self.problem.n))
        return sorted({*points[:: -(-len(points) // most)], self.front.knee}) if points else []

    @cached_property
    def web_map(self) -> dict[str, Any]:
        points = self.front.points
        plans = [self._plan_of(points[at].labels).on_map(self._caption(at)) for at in self.mapped]
        return web_map(self.problem.base, plans or [self.plan.on_map("")], self.plan.details())

    def _caption(self, at: int) -> str:
        return f"Point {at}{' (knee)' * (at == self.front.knee)}: {self._figures(self.front.points[at])}"

    def draw(self, ax: Axes) -> None:
        if not self.front.points:
            return self.plan.draw(ax)
        self.curve.draw(ax)
        ax.yaxis.set_major_formatter(lambda value, _: f"{100 * value:g}%")
