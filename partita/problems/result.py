"""What a run returns: the answer, the evaluator's verdict on it, and what it takes to repeat the run."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

if TYPE_CHECKING:
    from os import PathLike

    from matplotlib.axes import Axes

    from partita.problems.base import Problem


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """An answer with its value, its proven bound and whatever rules it breaks."""

    problem: Problem
    method: str
    status: str
    """`optimal` (proven), `feasible`, `infeasible` (proven) or `unknown`."""
    objective: float | None
    bound: float | None = None
    """A proven lower bound on the objective of any valid answer."""
    labels: pd.Series
    """A label for each of the user's ids, in input order. Rows left unassigned have a missing value."""
    violations: tuple[str, ...] = ()
    reason: str | None = None
    """Why no valid answer exists, if the status is `infeasible`."""
    seconds: float = 0.0
    seed: int | None = None
    interrupted: bool = False
    settings: Mapping[str, Any] = field(default_factory=dict)
    """The arguments of `solve`."""
    versions: Mapping[str, str] = field(default_factory=dict)
    details: Mapping[str, Any] = field(default_factory=dict)
    """Further figures from the evaluator and the method."""
    sweep: Mapping[int, Result] = field(default_factory=dict)
    """If several numbers of groups were compared, the result for each. This result is the one at the elbow."""

    def __repr__(self) -> str:
        figures = {"objective": self.objective, "bound": self.bound, "gap": self.gap}
        shown = "".join(f", {name}={value:.8g}" for name, value in figures.items() if value is not None)
        return f"Result({self.problem.kind}, method={self.method!r}, status={self.status!r}{shown})"

    @property
    def valid(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def gap(self) -> float | None:
        """(objective − bound) / objective, for a valid answer that has a bound."""
        if not self.valid or self.objective is None or self.bound is None:
            return None
        return (self.objective - self.bound) / self.objective if self.objective else 0.0

    @property
    def unassigned(self) -> dict[str, str]:
        """The rows that took no part, with the reason."""
        return dict(self.problem.roster.unassigned)

    def summary(self) -> pd.DataFrame:
        """A row per territory, segment or group."""
        from partita.report.views import view_of

        return view_of(self).summary

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the answer with matplotlib, on `ax` or on a new figure."""
        from partita.report.views import plot

        return plot(self, ax)

    def save(self, folder: str | PathLike[str], *, xlsx: bool = False) -> None:
        """Write result.json, the tables and report.html into `folder`, which `partita.load` reads back.

        With `xlsx`, the tables also go into one workbook. An earlier result in the folder is replaced; any other file
        in the way raises `InputError`, and nothing is written.
        """
        from partita.report.folder import save

        save(self, folder, xlsx)
