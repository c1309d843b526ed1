"""The figures that a report of segments leads with."""

from collections.abc import Collection, Iterable

import numpy as np

from partita.problems.segment import SegmentProblem
from partita.report.segment.belonging import Belonging
from partita.report.segment.contrasts import MEDIUM, Contrast
from partita.report.words import number, span

_MOST_NUMBERS = 2


def leading_numbers(contrasts: Iterable[Contrast]) -> dict[str, str]:
    """The range of the numeric columns in which the segments differ most, unless they hardly do."""
    reach = {own: np.ptp(own.effects) for own in contrasts if own.term.kind == "numeric"}
    return {
        f"{'median' if own.term.transform else 'mean'} {own.term.name}": span(own.typical[0][:, 0], own.written)
        for own in sorted(reach, key=lambda own: -reach[own])[:_MOST_NUMBERS]
        if reach[own] >= MEDIUM
    }


def mean_distance(problem: SegmentProblem, sizes: Collection[int], location_cost: float) -> dict[str, str]:
    """Over the pairs that share a segment, from the location's part of the objective."""
    pairs = sum(size * (size - 1) / 2 for size in sizes)
    if problem.space is None or not problem.distance_factor or not pairs:
        return {}
    mean = location_cost / problem.distance_factor / pairs
    return {"mean distance within segments": number(mean, 3) + " km" * problem.space.in_km}


def separation(belonging: Belonging) -> dict[str, str]:
    """How much more alike a segment's customers are than any two, and how many could as well be in another."""
    if not belonging.overall or np.isnan(belonging.next).all():
        return {}
    closer = 1 - np.nanmean(belonging.own) / belonging.overall
    return {
        "difference within segments": f"{abs(closer):.0%} {'less' if closer >= 0 else 'more'} than overall",
        "borderline customers": f"{len(belonging.borderline):,}",
    }
