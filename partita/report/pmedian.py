"""How a p-median answer is shown: what each median serves, on a map if the units have positions."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from partita.core.errors import count
from partita.problems.pmedian import AssignmentProblem, PMedianProblem
from partita.report.maps import Map, colour
from partita.report.views import View

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class PMedianView(View[PMedianProblem]):
    problem_class = PMedianProblem
    template = "pmedian.html"

    @property
    def title(self) -> str:
        return f"{count(self.problem.p, self.problem.label_column)} for {count(self.problem.n, 'unit')}"

    @cached_property
    def sites(self) -> np.ndarray:
        """The column of each unit's median, or −1."""
        return self.problem.sites.get_indexer(self.labels.astype("string").astype(object))

    def summarise(self) -> pd.DataFrame:
        served = np.flatnonzero(self.sites >= 0)
        costs = pd.Series(self.problem.costs[served, self.sites[served]]).groupby(self.sites[served])
        summary = pd.DataFrame({"units": costs.size(), "cost": costs.sum(), "largest_cost": costs.max()})
        return summary.set_axis(self.problem.sites[summary.index].rename(self.problem.label_column))

    @cached_property
    def map(self) -> Map | None:
        if self.problem.space is None:
            return None
        medians = np.unique(self.sites[self.sites >= 0])
        numbers = np.where(self.sites >= 0, np.searchsorted(medians, self.sites), -1)
        return Map(self.problem.space, numbers, list(self.problem.sites[medians]), medians, np.empty((0, 2), int))

    def hover(self) -> dict[str, Any]:
        return {"id": self.problem.roster.ids.tolist(), "median": self.label_texts()}

    def draw(self, ax: Axes) -> None:
        if self.map:
            self.map.draw(ax)
            return
        ax.bar(self.summary.index, self.summary["cost"], color=colour(0))
        ax.set(xlabel=self.problem.label_column, ylabel="cost of the units served")
        ax.tick_params(axis="x", labelrotation=90 * (len(self.summary) > 15), labelbottom=len(self.summary) <= 60)


class AssignmentView(PMedianView):
    problem_class = AssignmentProblem
