"""Proofs that a planner's side constraints cannot all be met."""

import numpy as np

from partita.core.arrays import Floats, Ints
from partita.core.errors import count, listing
from partita.core.graph import components
from partita.problems.territory.balance import SLACK
from partita.problems.territory.data import TerritoryData
from partita.problems.territory.side_constraints import SideConstraints


def conflict(problem: TerritoryData) -> str | None:
    """The first that applies, in words, with what would help."""
    if (rules := problem.side_constraints) is None:
        return None
    proofs = (_overloaded_pins, _separated_pins, _too_few_moves)
    return next((reason for proof in proofs if (reason := proof(problem, rules))), None)


def _overloaded_pins(problem: TerritoryData, rules: SideConstraints) -> str | None:
    """Activities are not negative, so a territory holds at least what its pinned units do."""
    for territory in np.flatnonzero(rules.required):
        pinned = rules.pins == territory
        for activity, load in zip(
            problem.activities, problem.loads[pinned].sum(axis=0) / rules.shares[territory], strict=True
        ):
            if load > 1 + activity.tolerance + SLACK:
                return (
                    f"The units pinned to territory {rules.names[territory]} ({listing(problem.roster.ids[pinned])}) "
                    f"make {load:.1%} of its target for {activity.name}. Unpin some, or raise its share."
                )
    return None


def _separated_pins(problem: TerritoryData, rules: SideConstraints) -> str | None:
    """A connected territory joins its pinned units by a path through units that are not pinned elsewhere."""
    for territory in np.flatnonzero(np.bincount(rules.pins + 1)[1:] > 1):
        passable = np.isin(rules.pins, (-1, int(territory)))
        pinned = np.flatnonzero(rules.pins == territory)
        piece = components(problem.n, problem.edges[passable[problem.edges].all(axis=1)])[pinned]
        if np.ptp(piece):
            first, second = problem.roster.ids[[pinned[piece.argmin()], pinned[piece.argmax()]]]
            return (
                f"{first} and {second} are both pinned to territory {rules.names[territory]}, but no path joins them "
                "that avoids the units pinned elsewhere. Unpin one, or add an edge."
            )
    return None


def _too_few_moves(problem: TerritoryData, rules: SideConstraints) -> str | None:
    """A move takes a unit out of one territory and into one, so what they must shed adds up, as do their needs."""
    if rules.most_moved is None:
        return None
    shed, gain, sizes = np.zeros((3, len(rules.names)), np.int64)
    forced = rules.moved(rules.pins) & (rules.pins >= 0)
    for territory, share in enumerate(rules.shares):
        own = rules.start == territory
        others = (rules.start != territory) & (rules.start >= 0)
        sizes[territory], shed[territory] = own.sum(), (own & forced).sum()
        gain[territory] = max((forced & (rules.pins == territory)).sum(), not (~others).any())
        for loads, tolerance in zip(problem.loads.T, problem.tolerances + 2 * SLACK, strict=True):
            shed[territory] = max(shed[territory], _fewest(loads[own], loads[own].sum() - share * (1 + tolerance)))
            gain[territory] = max(
                gain[territory], _fewest(loads[others], share * (1 - tolerance) - loads[~others].sum())
            )
    needed = max(_least_total(shed, sizes, rules, problem.p), _least_total(gain, 0 * sizes, rules, problem.p))
    if needed <= rules.most_moved:
        return None
    return (
        f"At least {count(needed, 'unit')} ({needed / problem.n:.1%}) must change hands to reach {problem.p:,} "
        f"balanced territories{' and the pins' * bool(forced.any())}, and only {rules.most_moved:,} may. "
        "Raise --max-moved or the tolerance."
    )


def _fewest(loads: Floats, amount: float) -> int:
    """How many of the loads it takes to make up the amount."""
    return 0 if amount <= 0 else min(len(loads), 1 + int(np.searchsorted(np.cumsum(np.sort(loads)[::-1]), amount)))


def _least_total(if_kept: Ints, if_dropped: Ints, rules: SideConstraints, p: int) -> int:
    """The least sum over today's territories, when a plan keeps `p` of them and all that are required."""
    extra = np.sort((if_dropped - if_kept)[~rules.required])[: len(if_kept) - p]
    return int(if_kept.sum() + extra.sum())
