"""Min-max objectives: a limit on distance is kept just under the best value, and what lies beyond it is charged.

Each unit carries a blame that weighs its charges. It grows while the unit stays beyond the limit, until moving the
trouble elsewhere is cheaper than keeping it.
"""

import numpy as np

from partita.compiled import inlined, kernel
from partita.heuristics.territory.annealing.compactness import cost_around, largest_scanned
from partita.heuristics.territory.plan import BLAME, Plan, scan_from_point, scan_members, set_blame
from partita.heuristics.territory.units import CENTER, DIAMETER, Units, squared_distance, squared_gap

_BLAME_GROWTH, _BLAME_DECAY, _MOST_BLAME = 1.5, 0.97, 500.0


@inlined
def far_from(units: Units, plan: Plan, unit: int, territory: int) -> int:
    """How many distances beyond the limit `unit` has, or would have, as a member of `territory`."""
    if units.objective == CENTER:
        return int(squared_distance(units, unit, plan.center[territory]) > plan.tally[0].limit)
    return count_far(units, plan, unit, territory)


@inlined
def far_at_home(units: Units, plan: Plan, unit: int, reach: float) -> int:
    """`far_from` in the unit's own territory, whose `reach_of` spares most scans."""
    if units.objective == DIAMETER and not _may_exceed(units, plan, unit, reach, plan.tally[0].limit):
        return 0
    return far_from(units, plan, unit, plan.label[unit])


@kernel
def count_far(units: Units, plan: Plan, origin: int, territory: int) -> int:
    """The number of members of `territory` that are beyond the limit from `origin`."""
    scan_members(units, plan, origin, territory)
    limit, found = plan.tally[0].limit, np.float32(0)
    for slot in range(plan.size[territory]):
        found += np.float32(plan.scan[slot] > limit)
    return int(found)


@inlined
def blame_in(units: Units, plan: Plan, unit: int, territory: int) -> float:
    """The distances of `far_from`, each weighed by the blame of its unit, or of both its units for `diameter`."""
    if units.objective == CENTER:
        return plan.blame[unit] * far_from(units, plan, unit, territory)
    return blame_around(units, plan, unit, territory, plan.blame[unit])


@kernel
def blame_around(units: Units, plan: Plan, origin: int, territory: int, own: float) -> float:
    """The sum of `own` plus the member's blame, over the members that are beyond the limit from `origin`."""
    scan_members(units, plan, origin, territory)
    limit = plan.tally[0].limit
    extra = np.float32(own)
    total = np.float32(0)
    for slot in range(plan.size[territory]):
        total += (plan.packed[territory, BLAME, slot] + extra) * np.float32(plan.scan[slot] > limit)
    return float(total)


@inlined
def blame_more(plan: Plan, unit: int) -> None:
    set_blame(plan, unit, min(plan.blame[unit] * _BLAME_GROWTH, _MOST_BLAME))


@kernel
def set_limit(units: Units, plan: Plan, limit: float) -> None:
    """Change the limit and count again what lies beyond it. Units involved gain blame, and the others lose some."""
    plan.tally[0].limit = limit
    for territory in range(len(plan.size)):
        reach, ends = reach_of(units, plan, territory), 0
        for slot in range(plan.size[territory]):
            unit = plan.member[territory, slot]
            far = far_at_home(units, plan, unit, reach)
            ends += far
            if far:
                blame_more(plan, unit)
            else:
                set_blame(plan, unit, max(plan.blame[unit] * _BLAME_DECAY, 1.0))
        plan.far[territory] = ends // 2 if units.objective == DIAMETER else ends


@kernel
def steer_limit(units: Units, plan: Plan, strain: float, step: float, highest: float) -> None:
    """Lower the limit by the share `step` while at most the share `strain` of territories exceed it, else raise it."""
    factor = 1 + step / 2 if _strained(plan) > strain * len(plan.size) else 1 - step
    set_limit(units, plan, min(plan.tally[0].limit * factor, highest))


@kernel
def largest_extent(units: Units, plan: Plan, enough: float) -> float:
    """The plan's value, squared. It may stop early, at any figure of `enough` or more."""
    strained = _strained(plan) > 0
    largest = plan.tally[0].limit if strained else 0.0
    for territory in range(len(plan.size)):
        if largest < enough and (plan.far[territory] or not strained):
            largest = extent(units, plan, territory, largest, enough)
    return largest


@kernel
def extent(units: Units, plan: Plan, territory: int, known: float, enough: float) -> float:
    """The squared radius or diameter, if that is above `known`. It may stop early, as `largest_extent` does."""
    if units.objective == CENTER:
        return max(known, cost_around(units, plan, plan.center[territory], territory))
    reach = reach_of(units, plan, territory)
    for slot in range(plan.size[territory]):
        unit = plan.member[territory, slot]
        if known < enough and _may_exceed(units, plan, unit, reach, known):
            known = max(known, cost_around(units, plan, unit, territory))
    return known


@kernel
def reach_of(units: Units, plan: Plan, territory: int) -> float:
    """The largest distance from the anchor to a member. A user's matrix gives no such guarantee."""
    if len(units.matrix):
        return np.inf
    scan_from_point(plan, plan.anchor[territory, 0], plan.anchor[territory, 1], plan.anchor[territory, 2], territory)
    return np.sqrt(largest_scanned(plan, territory))


@inlined
def _may_exceed(units: Units, plan: Plan, unit: int, reach: float, squared: float) -> bool:
    """False if the way over the anchor shows that no fellow member is farther than √`squared` from `unit`."""
    detour = np.sqrt(squared_gap(units.point, unit, plan.anchor, plan.label[unit])) + reach
    return detour * detour * 1.0001 > squared


@inlined
def _strained(plan: Plan) -> int:
    found = 0
    for territory in range(len(plan.size)):
        found += plan.far[territory] > 0
    return found
