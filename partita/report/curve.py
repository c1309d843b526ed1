"""A falling curve with one point marked: the elbow of a sweep, or the knee of a front."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from partita.report.words import cell

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WIDTH, _HEIGHT = 780, 260


@dataclass(frozen=True)
class Curve:
    x_name: str
    y_name: str
    xs: Sequence[float]
    ys: Sequence[float]
    marked: int
    mark: str

    def draw(self, ax: Axes) -> None:
        ax.plot(self.xs, self.ys, "o-", color="#3b76af")
        ax.plot(point_x := self.xs[self.marked], point_y := self.ys[self.marked], "o", color="#ef8636", markersize=11)
        ax.annotate(self.mark, (point_x, point_y), (9, 9), textcoords="offset points")
        ax.set(xlabel=self.x_name, ylabel=self.y_name)

    def svg(self) -> dict[str, Any]:
        """What the report's curve macro needs."""
        xs, x_ticks = _axis(self.xs, self.x_name, _WIDTH)
        ys, y_ticks = _axis(self.ys, self.y_name, _HEIGHT)
        tips = [
            f"{self.x_name} {cell(x, self.x_name)}, {self.y_name} {cell(y, self.y_name)}"
            for x, y in zip(self.xs, self.ys, strict=True)
        ]
        points = [(x, _HEIGHT - y, tip) for x, y, tip in zip(xs, ys, tips, strict=True)]
        return vars(self) | {
            "points": points,
            "x_ticks": x_ticks,
            "y_ticks": [(_HEIGHT - y, text) for y, text in y_ticks],
        }


def _axis(values: Sequence[float], name: str, length: int) -> tuple[list[float], list[tuple[float, str]]]:
    """The places of the values, and of some round numbers with their texts."""
    low, high = min(values), max(values)
    span = (high - low) or abs(high) or 1.0
    step = min(size for size in np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10(span / 7)) if size >= span / 7)
    step = max(step, 1) if all(isinstance(value, int) for value in values) else step
    ticks = step * np.arange(np.ceil((low - 0.04 * span) / step), np.floor((high + 0.04 * span) / step) + 1)

    def place(value: float) -> float:
        return round(float(length * (0.05 + 0.9 * (value - low) / span)), 1)

    return [place(value) for value in values], [(place(tick), cell(tick + 0.0, name)) for tick in ticks]
