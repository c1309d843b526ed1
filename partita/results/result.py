"""What a run returns: the answer, the evaluator's verdict on it, and what it takes to repeat the run."""

from __future__ import annotations

from dataclasses import fields
from numbers import Integral
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from partita.core.errors import InputError
from partita.problems.base import Answer, Solution
from partita.problems.front import FrontProblem, FrontSolution
from partita.problems.hcp import HCPSolution
from partita.results.verdict import conclude

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Result(Solution):
    """An answer with its value, its proven bound and whatever rules it breaks."""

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


class FrontResult(FrontSolution, Result):
    """A front of plans, of which `pick` gives any one."""

    def pick(self, which: int | str = "knee") -> Result:
        """One point, by its index from 0, as the result of the territory problem whose tolerance is its imbalance."""
        if not self.points:
            raise InputError("The front has no valid plan to pick.")
        index = self.knee if which == "knee" else int(which) if str(which).removeprefix("-").isdecimal() else None
        if not isinstance(index, Integral) or not -len(self.points) <= index < len(self.points):
            raise InputError(f'The front has no point "{which}". Pick knee, or 0 to {len(self.points) - 1}.')
        assert isinstance(self.problem, FrontProblem)
        point = self.points[index]
        facts = ("method", "seconds", "seed", "interrupted", "settings")
        problem = self.problem.within(point.imbalance)
        labels = point.labels.reindex(self.problem.roster.ids)
        answer = Answer(np.zeros(0, int), point.bound, details={"point": index % len(self.points)})
        return as_result(conclude(problem, labels, {}, answer, {name: getattr(self, name) for name in facts}))


class SegmentResult(Result):
    """Segments, which new customers can join."""

    def assign(self, customers: Any, volumes: Any = None, **reading: Any) -> pd.Series:
        """The segment to which each new customer adds least. They need the columns that this result was made from."""
        from partita.instances.segment.assign import read_newcomers

        return read_newcomers(self.problem, customers, volumes, **reading).segments(self.labels)


class HCPResult(HCPSolution, Result):
    """Groups of people, with each group's `medians`."""


_BY_KIND: dict[str, type[Result]] = {"front": FrontResult, "segment": SegmentResult, "hcp": HCPResult}


def as_result(solution: Solution) -> Result:
    """The same data, with the methods that results of its problem have."""
    values = {field.name: getattr(solution, field.name) for field in fields(solution)}
    values["sweep"] = {groups: as_result(other) for groups, other in solution.sweep.items()}
    return _BY_KIND.get(solution.problem.kind, Result)(**values)


def load(folder: str | PathLike[str]) -> Result:
    """The result that was saved in `folder`, with its problem. Only data is read: loading runs no code."""
    from partita.report.folder import read

    return as_result(read(folder))
