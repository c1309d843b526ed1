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

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_MAPPED = 400_000  # units times points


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
            return self.plan().headline
        named = {"most compact": points[0], "at the knee": points[self.front.knee], "most even": points[-1]}
        return {
            name: f"{self.mean_distance(point)}, {self.problem.equalize.name} ±{point.imbalance:.1%}"
            for name, point in named.items()
        }

    def mean_distance(self, point: FrontPoint) -> str:
        return f"mean distance {self.distance(point.dispersion / (self.problem.base.weights.sum() or 1))}"

    @property
    def meaning(self) -> str:
        return f"the dispersion{' at the knee' * bool(self.front.points)}: {self.plan().meaning}"

    @cached_property
    def unit(self) -> str:
        return self.plan().unit

    def summarise(self) -> pd.DataFrame:
        rows = [
            (at, point.dispersion, point.imbalance, point.bound, point.proven, at == self.front.knee)
            for at, point in enumerate(self.front.points)
        ]
        table = pd.DataFrame(rows, columns=["point", "dispersion", "imbalance", "bound", "proven", "knee"]).set_index(
            "point"
        )
        return table if table["bound"].notna().any() else table.drop(columns=["bound", "proven"])

    def plan(self, index: int | None = None) -> TerritoryView:
        """The view of one point, or of the result's own labels."""
        labels = self.result.labels if index is None else self.front.points[index].labels
        return TerritoryView(Solution(problem=self.problem.base, method="", status="", objective=None, labels=labels))

    def tables(self) -> dict[str, pd.DataFrame]:
        plans = pd.DataFrame(
            {f"point_{at}": point.labels for at, point in enumerate(self.front.points)}, self.result.labels.index
        )
        return super().tables() | {"edges": self.plan().tables()["edges"], "plans": plans.reset_index()}

    def layer(self) -> Any:
        return self.plan().layer()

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

    def maps(self) -> dict[int, dict[str, Any]]:
        """By point. If all would make the page too heavy, evenly spaced ones and the knee."""
        shapes = self.problem.base.shapes
        points = range(len(self.front.points))
        stride = -(-len(points) * (self.problem.n + (len(shapes.corners) // 4 if shapes else 0)) // _MOST_MAPPED)
        views = {at: self.plan(at) for at in sorted({*points[::stride], self.front.knee})}
        return {at: view.map.svg(view.hover()) for at, view in views.items()}

    def draw(self, ax: Axes) -> None:
        if not self.front.points:
            return self.plan().draw(ax)
        self.curve.draw(ax)
        ax.yaxis.set_major_formatter(lambda value, _: f"{100 * value:g}%")
