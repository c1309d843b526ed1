"""New customers, read as those of a segmentation were, and the segments that suit them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, vstack

from partita.core.errors import InputError
from partita.instances.io.files import Reading
from partita.instances.io.locations import PlaceOptions, locate
from partita.instances.io.rows import identify
from partita.instances.io.table import read_table
from partita.instances.segment.attributes import AttributeOptions, read_terms
from partita.problems.base import Problem, Roster
from partita.problems.segment import LOCATION, SegmentProblem, Term
from partita.problems.space import Space


@dataclass(frozen=True, eq=False)
class Newcomers:
    """The terms and the space hold the old customers, and then the new ones."""

    old_ids: pd.Index
    roster: Roster
    terms: list[Term]
    space: Space | None

    def segments(self, labels: pd.Series) -> pd.Series:
        """Each joins the segment to whose pairs it adds least. Size limits do not apply."""
        labels = labels.reindex(self.old_ids)
        new = len(self.old_ids) + np.arange(len(self.roster.ids))
        segments = labels.groupby(labels).indices
        added = {
            label: sum(term.sums(self.space, new, members) for term in self.terms)
            for label, members in segments.items()
        }
        best = pd.DataFrame(added, index=self.roster.ids).idxmin(axis=1).convert_dtypes()
        return best.reindex(self.roster.table.index).rename("segment")


def read_newcomers(
    problem: Problem, source: Any, volumes: Any = None, id: str | None = None, **options: Any
) -> Newcomers:
    """Read `source` by the columns that `problem` was read by. `options` are those of a `Reading`."""
    if not isinstance(problem, SegmentProblem):
        raise InputError(f"This is a result for {problem.kind}. New customers are assigned by a result of segment.")
    table = read_table(source, Reading(**options))
    known = problem.roster.source
    space = None
    rows = identify(table, id or table.find([str(known["id"])]))
    if problem.space is not None and problem.distance_factor:
        axes = PlaceOptions(**{name: known.get(name) for name in ("x", "y", "lat", "lon")}).axes(table, guess=False)
        if axes is None or problem.space.positions is None or problem.space.matrix is not None:
            raise InputError(
                "These segments were made on a matrix of distances, which says nothing about new customers."
            )
        space = Space(np.concatenate([problem.space.positions, locate(rows, axes)]), axes.geographic)
    if any(term.kind == "mix" for term in problem.terms) and not known["mix"] and volumes is None:
        raise InputError("These segments were made with a file of volumes. Give that of the new customers: --volumes.")
    mix = known["mix"] if volumes is None else None
    attributes = AttributeOptions(mix, known["category"], known["numeric"], volumes, known.get("volume"))
    new = read_terms(rows, problem.space is not None, attributes.columns(table), attributes)
    if len(new) != len(problem.terms):
        raise InputError("These segments were made without a product mix. Leave out --volumes.")
    terms = [_joined(old, own, by_name=volumes is not None) for old, own in zip(problem.terms, new, strict=True)]
    return Newcomers(problem.roster.ids, rows.roster({}), terms, space)


def _joined(old: Term, new: Term, by_name: bool) -> Term:
    """Products and categories that only the new customers have become further levels."""
    if old.kind in (LOCATION, "numeric") or (old.kind == "mix" and not by_name):
        return replace(old, values=csr_array(vstack([old.values, new.values])))
    levels = pd.Index(old.levels).union(pd.Index(new.levels), sort=False)
    blocks = [
        csr_array(
            (term.values.data, levels.get_indexer(term.levels)[term.values.indices], term.values.indptr),
            (term.values.shape[0], len(levels)),
        )
        for term in (old, new)
    ]
    return replace(old, values=csr_array(vstack(blocks)), levels=tuple(levels))
