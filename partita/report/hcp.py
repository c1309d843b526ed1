"""How heterogeneous clusters are shown: each group's members and clusters, and how well they suit each person."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np
import pandas as pd

from partita.core.agreement import adjusted_rand
from partita.core.arrays import Floats, Ints, groups
from partita.core.errors import count
from partita.core.text import are_whole_numbers
from partita.problems.base import Solution
from partita.problems.hcp import HCPProblem, HCPSolution
from partita.report.heat import Heat
from partita.report.views import View, unused_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Group(NamedTuple):
    label: Any
    members: Ints
    median_of: Ints


class HCPView(View[HCPProblem]):
    problem_class = HCPProblem
    further_files = ("clusters.csv",)
    template = "hcp.html"

    @property
    def title(self) -> str:
        people = count(self.problem.n, "person", "people")
        objects = count(len(self.problem.objects), "object")
        return f"{count(self.problem.groups, 'group')} among {people}, on {objects}"

    @cached_property
    def medians(self) -> dict[str, dict[str, str]]:
        given = cast(HCPSolution, self.result).medians
        return {str(group): {str(name): str(median) for name, median in given[group].items()} for group in given}

    @cached_property
    def groups(self) -> list[Group]:
        """Those that have a whole clustering."""
        found = [
            Group(label, members, self.problem.numbered(self.medians.get(str(label), {})))
            for label, members in self.labels.groupby(self.labels).indices.items()
        ]
        return [group for group in found if (group.median_of >= 0).all()]

    @cached_property
    def everybody(self) -> Group:
        pooled = self.result.details["pooled"]["medians"]
        return Group("all", np.arange(self.problem.n), self.problem.numbered(pooled))

    @cached_property
    def people(self) -> pd.DataFrame:
        """Each person's cost, and for sorts their fit: the adjusted Rand index on the cards that they sorted."""
        sorts = self.problem.sorts
        cost, fit = np.full((2, self.problem.n), np.nan)
        for _, members, median_of in self.groups:
            cost[members] = self.problem.costs(median_of)[members]
            if sorts is not None:
                fit[members] = [adjusted_rand(own[own >= 0], median_of[own >= 0]) for own in sorts[members]]
        return pd.DataFrame({"cost": cost} | ({} if sorts is None else {"fit": fit}), index=self.problem.roster.ids)

    def summarise(self) -> pd.DataFrame:
        rows = [
            {"group": label, "people": len(members), "clusters": len(set(median_of))}
            | {"cost": self.people["cost"].iloc[members].sum()}
            | ({"mean_fit": self.people["fit"].iloc[members].mean()} if "fit" in self.people else {})
            | {"medians": ", ".join(self.problem.objects[np.unique(median_of)])}
            | {"members": ", ".join(self.problem.roster.ids[members])}
            for label, members, median_of in self.groups
        ]
        return pd.DataFrame(rows, columns=None if rows else ["group"]).set_index("group")

    def assignment(self) -> pd.DataFrame:
        table = super().assignment()
        own = self.people.reindex(self.problem.roster.table.index)
        return table.assign(**{unused_name(str(name), table): values.to_numpy() for name, values in own.items()})

    def tables(self) -> dict[str, pd.DataFrame]:
        rows = [(group, *pair) for group, clustering in self.medians.items() for pair in clustering.items()]
        return super().tables() | {"clusters": pd.DataFrame(rows, columns=["group", "object", "median"])}

    def answer(self) -> dict[str, Any]:
        fit = {"fit": self.people["fit"].to_dict()} if "fit" in self.people else {}
        labels = self.labels.dropna().astype(str).to_dict()  # as text, like the keys of `medians`
        return super().answer() | {"labels": labels, "medians": self.medians} | fit

    @classmethod
    def restore(cls, problem: Any, record: Mapping[str, Any], **fields: Any) -> Solution:
        label = int if are_whole_numbers([*record["labels"].values(), *record["medians"]]) else str
        labels = {person: label(group) for person, group in record["labels"].items()}
        medians = {label(group): clustering for group, clustering in record["medians"].items()}
        return super().restore(problem, {"labels": labels}, medians=medians, **fields)

    def clusters(self, group: Group) -> list[list[str]]:
        """Each with its median first."""
        return [list(self.problem.objects[objects]) for objects in self._ordered(group)]

    def heat(self, group: Group) -> Heat:
        clusters = self._ordered(group)
        order = np.concatenate(clusters)
        names = list(self.problem.objects[order])
        together = self._together(group.members)[np.ix_(order, order)]
        who = "Everybody as one group" if group is self.everybody else f"Group {group.label}"
        title = f"{who} ({count(len(group.members), 'person', 'people')})"
        return Heat(title, names, names, together, together, [len(cluster) for cluster in clusters])

    def draw(self, ax: Axes) -> None:
        """Side by side, within the axes given."""
        shown = [*self.groups, *([self.everybody] if len(self.groups) != 1 else [])]
        across = int(np.ceil(len(shown) ** 0.5))
        down = -(-len(shown) // across)
        ax.set_axis_off()
        for at, group in enumerate(shown):
            place = ((at % across + 0.3) / across, 1 - (at // across + 0.72) / down, 0.66 / across, 0.62 / down)
            self.heat(group).draw(ax.inset_axes(place))

    def _ordered(self, group: Group) -> list[Ints]:
        clusters = sorted(groups(group.median_of), key=len, reverse=True)
        return [own[np.argsort(group.median_of[own] != own, kind="stable")] for own in clusters]

    def _together(self, members: Ints) -> Floats:
        """The share of the members who put two cards in one pile; for matrices, 1 − mean / largest mean."""
        if self.problem.sorts is not None:
            return (self.problem.matrices[members] == 0).mean(axis=0)
        mean = self.problem.pooled(members) / len(members)
        return 1 - mean / (mean.max() or 1.0)
