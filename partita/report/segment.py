"""How segments are shown: who is in each, what sets it apart, and where it lies."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from partita.core.arrays import Floats, Ints
from partita.core.errors import count
from partita.problems.segment import LOCATION, SegmentProblem, Term
from partita.problems.segment.terms import as_date
from partita.report.heat import Heat
from partita.report.maps import Map
from partita.report.views import View

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEADING = 3
_MOST_LEVELS = {"mix": 24, "category": 10, "numeric": 1}  # in the heat map
_MOST_PROFILED = 300  # levels of one term, in profile.csv
_ROUNDING = 1e-9  # a share no further above the average is not above it
_LEAST_DIFFERENCE = 1e-12  # a column without differences stays white


class SegmentView(View[SegmentProblem]):
    problem_class = SegmentProblem
    further_files = ("profile.csv",)
    template = "segment.html"

    @property
    def title(self) -> str:
        return f"{count(self.problem.p, 'segment')} of {count(self.problem.n, 'customer')}"

    @cached_property
    def members(self) -> dict[Any, Ints]:
        return self.labels.groupby(self.labels).indices

    @cached_property
    def _costs(self) -> list[Floats]:
        """For each segment, each member's cost with the others."""
        problem = self.problem
        return [
            np.sum([term.sums(problem.space, own, own) for term in problem.terms], axis=0)
            for own in self.members.values()
        ]

    @cached_property
    def medoids(self) -> Ints:
        return np.array(
            [own[costs.argmin()] for own, costs in zip(self.members.values(), self._costs, strict=True)], int
        )

    @cached_property
    def _means(self) -> dict[Term, tuple[Floats, Floats]]:
        """For each term but the location, its means in the user's units: by [segment, level], and over everybody."""
        given = {
            term: term.numbers[:, None] if term.kind == "numeric" else term.values
            for term in self.problem.terms
            if term.kind != LOCATION and term.levels
        }
        return {
            term: (
                np.reshape([values[own].mean(axis=0) for own in self.members.values()], (-1, len(term.levels))),
                values.mean(axis=0),
            )
            for term, values in given.items()
        }

    def summarise(self) -> pd.DataFrame:
        problem = self.problem
        summary = pd.DataFrame({"segment": list(self.members), "size": [len(own) for own in self.members.values()]})
        summary["medoid"], summary["cost"] = (
            problem.roster.ids[self.medoids],
            [costs.sum() / 2 for costs in self._costs],
        )
        if problem.space is not None and problem.space.positions is not None:
            names = ["center_lon", "center_lat"] if problem.space.geographic else ["center_x", "center_y"]
            summary[names] = np.reshape([problem.space.center(own) for own in self.members.values()], (-1, 2))
        for term, (means, overall) in self._means.items():
            if term.kind == "mix":
                summary["leading_products"] = [_leading(term, own, overall) for own in means]
            elif term.kind == "category":
                summary[f"{term.name}_shares"] = [_commonest(term, own) for own in means]
            else:
                summary[f"{term.name}_mean"] = [_shown(term, mean) for mean in means[:, 0]]
        return summary.set_index("segment")

    @cached_property
    def terms(self) -> pd.DataFrame:
        """Each term's part of the objective."""
        parts, total = self.result.details["terms"], self.result.objective
        rows = [
            (
                f"{term.name} ({term.transform})" if term.transform else term.name,
                term.weight,
                term.scale,
                parts[term.name],
            )
            for term in self.problem.terms
        ]
        table = pd.DataFrame(rows, columns=["term", "weight", "scale", "cost"])
        return table.assign(share=table["cost"] / (total or np.nan))

    def tables(self) -> dict[str, pd.DataFrame]:
        rows = [
            (label, term.name, term.levels[level], _shown(term, own[level]), _shown(term, overall[level]))
            for term, (means, overall) in self._means.items()
            for label, own in zip(self.members, means, strict=True)
            for level in np.argsort(-own, kind="stable")[:_MOST_PROFILED]
        ]
        profile = pd.DataFrame(rows, columns=["segment", "term", "level", "mean", "overall_mean"])
        return super().tables() | {"profile": profile}

    @cached_property
    def heat(self) -> Heat | None:
        """The levels that differ most between segments. Each column is shaded by its own largest difference."""
        names, columns = [], []
        for term, (means, overall) in self._means.items():
            for level in np.argsort(-np.abs(means - overall).sum(axis=0))[: _MOST_LEVELS[term.kind]]:
                name = f"{term.name}: {term.levels[level]}" if term.kind == "category" else term.levels[level]
                difference = means[:, level] - overall[level]
                names.append(f"{name} (± days)" if term.dates else name)
                columns.append((difference if term.dates else means[:, level], difference))
        if not names or not self.members:
            return None
        values, differences = np.transpose(columns, (1, 2, 0))
        shades = differences / np.maximum(np.abs(differences).max(axis=0), _LEAST_DIFFERENCE)
        rows = [f"{label} ({len(own):,})" for label, own in self.members.items()]
        return Heat("Segments (with their sizes) against the average", rows, names, shades, values)

    @cached_property
    def map(self) -> Map | None:
        if self.problem.space is None:
            return None
        return Map(
            self.problem.space, pd.factorize(self.labels, sort=True)[0], list(map(str, self.members)), self.medoids
        )

    def hover(self) -> dict[str, Any]:
        details = {
            "id": self.problem.roster.ids.tolist(),
            "segment": self.label_texts(),
        }
        categories = (term for term in self.problem.terms if term.kind == "category")
        return details | {f"{term.name} ": [term.levels[at] for at in term.values.indices] for term in categories}

    def draw(self, ax: Axes) -> None:
        if drawing := self.map or self.heat:
            drawing.draw(ax)


def _shown(term: Term, mean: float) -> float | str:
    return as_date(mean) if term.dates else mean


def _leading(term: Term, own: Floats, overall: Floats) -> str:
    """The products whose share is farthest above the average."""
    levels = [
        level
        for level in np.argsort(overall - own, kind="stable")[:_LEADING]
        if own[level] > overall[level] + _ROUNDING
    ]
    return "; ".join(f"{term.levels[level]} {own[level]:.0%} (all: {overall[level]:.0%})" for level in levels)


def _commonest(term: Term, own: Floats) -> str:
    levels = np.argsort(-own, kind="stable")[:_LEADING]
    return "; ".join(f"{term.levels[level]} {own[level]:.0%}" for level in levels if own[level])
