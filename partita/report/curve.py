"""A falling curve with one point marked: the elbow of a sweep, or the knee of a front."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from partita.report.axes import Axis
from partita.report.words import cell

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Curve:
    x_name: str
    y_name: str
    xs: Sequence[float]
    ys: Sequence[float]
    marked: int
    mark: str
    floors: Sequence[float] = ()
    """By point, if all have one: a proven lower bound on its x."""

    def draw(self, ax: Axes) -> None:
        ax.plot(self.xs, self.ys, "o-", color="#3b76af")
        ax.plot(point_x := self.xs[self.marked], point_y := self.ys[self.marked], "o", color="#ef8636", markersize=11)
        ax.annotate(self.mark, (point_x, point_y), (9, 9), textcoords="offset points")
        if self.floors:
            ax.step(self.floors, self.ys, "--", where="pre", color="#c45a28", label="bound")
            ax.legend()
        ax.set(xlabel=self.x_name, ylabel=self.y_name)

    def svg(self) -> dict[str, Any]:
        """What the report's curve macro needs."""
        x = Axis(self.x_name, min([*self.xs, *self.floors]), max(self.xs))
        y = Axis(self.y_name, min(self.ys), max(self.ys), upward=True)
        floors = [(x.place(a), y.place(b)) for a, b in zip(self.floors, self.ys, strict=False)]
        points = [
            (x.place(a), y.place(b), f"{x.name} {cell(a, x.name)}, {y.name} {cell(b, y.name)}")
            for a, b in zip(self.xs, self.ys, strict=True)
        ]
        return {"x": x, "y": y, "points": points, "floors": floors, "marked": self.marked, "mark": self.mark}
