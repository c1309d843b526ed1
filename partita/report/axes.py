"""The axes of the page's charts. Places are in per cent, so that a chart fits any width and its text keeps its size."""

import math
import re
from dataclasses import dataclass

import numpy as np

from partita.report.words import cell

_MOST_TICKS = 6  # as many as a phone has room for
_ROUNDING = 1e-15
_MARGIN = 0.05  # of the length, at each end


@dataclass(frozen=True)
class Axis:
    """From `low` to `high`. Its `name` decides how its numbers are written, as that of a table's column does."""

    name: str
    low: float
    high: float
    upward: bool = False

    @property
    def _is_point(self) -> bool:
        return math.isclose(self.low, self.high, abs_tol=_ROUNDING)

    @property
    def _span(self) -> float:
        return 1.0 + abs(self.high) if self._is_point else self.high - self.low

    def place(self, value: float) -> float:
        share = _MARGIN + (1 - 2 * _MARGIN) * (value - self.low) / self._span
        return round(100 * float(1 - share if self.upward else share), 2)

    def ticks(self) -> list[tuple[float, str]]:
        """The places of some round numbers, with their texts. Between whole ends they are whole."""
        if self._is_point:
            return [(self.place(self.low), _tick(self.low, self.name))]
        least = self._span / _MOST_TICKS
        step = min(size for size in np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10(least)) if size >= least)
        step = max(step, 1) if isinstance(self.low, int) and isinstance(self.high, int) else step
        room = _MARGIN * self._span
        values = step * np.arange(np.ceil((self.low - room) / step), np.floor((self.high + room) / step) + 1)
        return [(self.place(value), _tick(value + 0.0, self.name)) for value in values]


def _tick(value: float, name: str) -> str:
    """As in a table, less a share's last zeros."""
    return re.sub(r"\.?0*%$", "%", cell(value, name)) if value else "0"
