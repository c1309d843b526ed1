"""The chart of a run: its best answer and its bound, over time."""

from typing import Any

from partita.problems.base import Solution
from partita.report.axes import Axis

_GAPS_SHOWN, _LEAST_SHARE_SHOWN = 3, 0.1  # a poor first answer or bound would flatten all that follows
_LEAST_SPAN = 0.005  # of the value: a narrower axis would show rounding as progress


def history(result: Solution) -> dict[str, Any] | None:
    """What the report's history macro needs. None unless a run recorded its way to a valid answer."""
    steps: list[Any] = result.details.get("history") or []
    if not result.valid or result.objective is None or all(objective is None for _, objective, _ in steps):
        return None
    steps = [*steps, (max(result.seconds, steps[-1][0]), result.objective, result.bound)]
    series = {
        name: [(step[0], step[column]) for step in steps if step[column] is not None]
        for name, column in (("answer", 1), ("bound", 2))
    }
    values = [value for points in series.values() for _, value in points]
    floor = result.objective if result.bound is None else result.bound
    reach = max(_GAPS_SHOWN * (result.objective - floor), _LEAST_SHARE_SHOWN * result.objective)
    x = Axis("seconds", 0.0, float(steps[-1][0]))
    low, high = max(min(values), floor - reach), min(max(values), result.objective + reach)
    y = Axis("objective", low, max(high, low * (1 + _LEAST_SPAN)), upward=True)
    lines = {
        name: [(x.place(seconds), y.place(value)) for seconds, value in points]
        for name, points in series.items()
        if points
    }
    return {"x": x, "y": y, "lines": lines}
