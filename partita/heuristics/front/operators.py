"""What the baselines SSPMO and NSGA-II share: plans around centres, four random moves, and four objectives.

Their plans need not be connected or balanced. The objectives are dispersion, imbalance, infeasibility, and the number
of units that no path within their territory joins to its centre.
"""

from typing import NamedTuple

import numpy as np

from partita.compiled import by_reference, entry, kernel
from partita.core.arrays import Floats, Ints
from partita.heuristics.front.archive import Archive, Point
from partita.heuristics.rng import Stream, below
from partita.heuristics.territory.grasp.data import ground_of
from partita.heuristics.territory.plan import excess
from partita.problems.front import FrontProblem

MOVES = 4
_TRIES = 20


class Land(NamedTuple):
    term: Floats  # [centre, unit]
    distance: Floats  # [centre, unit]
    load: Floats  # [unit, activity]
    tolerance: Floats
    first_arc: Ints
    tail: Ints
    head: Ints
    scale: float
    order: Ints  # scratch: [unit]
    mark: Ints  # scratch: [unit]
    totals: Floats  # scratch: [territory, activity]
    ends: Ints  # scratch: [territory]


def land_of(problem: FrontProblem) -> Land:
    """For one thread."""
    units, distance, term, scale = ground_of(problem.within(np.inf))
    scratch = (
        *np.zeros((2, problem.n), np.int64),
        np.zeros((problem.p, len(units.tolerance))),
        np.zeros(problem.p + 1, np.int64),
    )
    return Land(term, distance, units.load, units.tolerance, units.first_arc, units.tail, units.head, scale, *scratch)  # type: ignore[arg-type]


def valid_front(plans: Ints, objectives: Floats) -> Archive:
    """The paper's last step: the valid plans that no other dominates in the first two objectives."""
    archive = Archive()
    for labels, (dispersion, imbalance, infeasibility, unconnected) in zip(plans, objectives, strict=True):
        archive.offer(Point(dispersion, imbalance, labels), infeasibility + unconnected)
    return archive


def around(land: Land, centers: Ints, plans: Ints, stream: Stream) -> None:
    """Fill each row of `plans` from that of `centers`."""
    _check_centers(land, plans, centers)
    _around(land, centers, plans, stream)


def measure_all(land: Land, plans: Ints, centers: Ints, objectives: Floats) -> None:
    """Fill each row of `objectives` from that of `plans`, and set `centers` to the medians."""
    _check_centers(land, plans, centers)
    check_plans(land, plans)
    if objectives.shape != (len(plans), 4):
        raise ValueError("Each plan needs room for four objectives.")
    _measure_all(land, plans, centers, objectives)


def mutate_all(land: Land, plans: Ints, centers: Ints, stream: Stream) -> None:
    """Each plan makes one of the four moves, or with the same probability none."""
    _check_centers(land, plans, centers)
    check_plans(land, plans)
    if (np.take_along_axis(plans, centers, axis=1) != np.arange(centers.shape[1])).any():
        raise ValueError("Each centre must lie in its own territory.")
    _mutate_all(land, plans, centers, stream)


def check_plans(land: Land, plans: Ints) -> None:
    """Raise ValueError unless each row gives every unit a territory, and every territory a unit."""
    p = len(land.totals)
    if plans.shape[1:] != land.order.shape or plans.min(initial=0) < 0 or plans.max(initial=0) >= p:
        raise ValueError(f"Each plan needs a label from 0 to {p - 1} for each of the {len(land.order)} units.")
    if not np.bincount((plans + p * np.arange(len(plans))[:, None]).ravel(), minlength=p * len(plans)).all():
        raise ValueError(f"Each of the {p} territories needs a unit.")


def _check_centers(land: Land, plans: Ints, centers: Ints) -> None:
    n, p = len(land.order), len(land.totals)
    if p > n or plans.shape != (len(centers), n) or centers.shape[1:] != (p,) or ((centers < 0) | (centers >= n)).any():
        raise ValueError(f"Each plan needs {n} labels, and {p} centres among its units.")


@entry
def _around(land: Land, centers: Ints, plans: Ints, stream: Stream) -> None:
    land = by_reference(land)
    for at in range(len(plans)):
        assign(land, centers[at], plans[at], stream)


@entry
def _measure_all(land: Land, plans: Ints, centers: Ints, objectives: Floats) -> None:
    land = by_reference(land)
    for at in range(len(plans)):
        measure(land, plans[at], centers[at], objectives[at])


@entry
def _mutate_all(land: Land, plans: Ints, centers: Ints, stream: Stream) -> None:
    land = by_reference(land)
    for at in range(len(plans)):
        move = below(stream, MOVES + 1)
        if move:
            mutate(land, plans[at], centers[at], move, stream)


@kernel
def assign(land: Land, centers: Ints, labels: Ints, stream: Stream) -> None:
    """Each unit goes to its closest centre. A centre that is listed twice gives way to a random unit."""
    for unit in range(len(labels)):
        labels[unit] = -1
    for territory in range(len(centers)):
        while labels[centers[territory]] >= 0:
            centers[territory] = below(stream, len(labels))
        labels[centers[territory]] = territory
    for unit in range(len(labels)):
        least = np.inf
        for territory in range(len(centers) if labels[unit] < 0 else 0):
            if land.distance[centers[territory], unit] < least:
                labels[unit], least = territory, land.distance[centers[territory], unit]


@kernel
def measure(land: Land, labels: Ints, centers: Ints, objectives: Floats) -> None:
    """Also sets `centers` to the medians."""
    p, last = len(centers), len(land.tolerance) - 1
    _sort_by_territory(land, labels)
    dispersion = imbalance = infeasibility = 0.0
    for territory in range(p):
        members = land.order[land.ends[territory] : land.ends[territory + 1]]
        least = np.inf
        for center in members:
            cost = 0.0
            for member in members:
                cost += land.term[center, member]
            if cost < least:
                least, centers[territory] = cost, center
        dispersion += least
        imbalance = max(imbalance, abs(land.totals[territory, last] - 1))
        for activity in range(last):
            infeasibility += excess(land, activity, land.totals[territory, activity])  # type: ignore[arg-type]
    unconnected = len(labels)
    for center in centers:
        unconnected -= _reached(land, labels, center, -1)
    objectives[0], objectives[1], objectives[2], objectives[3] = (
        dispersion * land.scale,
        imbalance,
        infeasibility,
        unconnected,
    )


@kernel
def _sort_by_territory(land: Land, labels: Ints) -> None:
    ends, totals = land.ends, land.totals
    for territory in range(len(ends)):
        ends[territory] = 0
        for activity in range(totals.shape[1] if territory < len(totals) else 0):
            totals[territory, activity] = 0.0
    for unit in range(len(labels)):
        ends[labels[unit]] += 1
        for activity in range(totals.shape[1]):
            totals[labels[unit], activity] += land.load[unit, activity]
    for territory in range(1, len(ends)):
        ends[territory] += ends[territory - 1]
    for unit in range(len(labels)):
        ends[labels[unit]] -= 1
        land.order[ends[labels[unit]]] = unit


@kernel
def _reached(land: Land, labels: Ints, start: int, avoided: int) -> int:
    """How many units a search from `start` finds within its territory."""
    land.order[0], land.mark[start], at, end = start, 1, 0, 1
    while at < end:
        unit, at = land.order[at], at + 1
        for other in land.head[land.first_arc[unit] : land.first_arc[unit + 1]]:
            if labels[other] == labels[start] and not land.mark[other] and other != avoided:
                land.order[end], land.mark[other], end = other, 1, end + 1
    for unit in land.order[:end]:
        land.mark[unit] = 0
    return end


@kernel
def mutate(land: Land, labels: Ints, centers: Ints, move: int, stream: Stream) -> int:
    """Make a move, numbered as in the paper. Returns a unit that it concerns, or −1 if none was possible."""
    if move == 1:
        unit = below(stream, len(labels))
        centers[below(stream, len(centers))] = unit
        assign(land, centers, labels, stream)
        return unit
    unit, target = _on_a_border(land, labels, centers, -1, -1, move != 3, stream)
    if unit < 0:
        return -1
    source = labels[unit]
    if move == 3:  # any unit of that neighbour, on the border or not
        unit = below(stream, len(labels))
        while labels[unit] != source or unit == centers[source]:
            unit = (unit + 1) % len(labels)
    labels[unit] = target
    if move == 4:
        other, _ = _on_a_border(land, labels, centers, target, source, True, stream)
        labels[unit if other < 0 else other] = source
    return unit


@kernel
def _on_a_border(
    land: Land, labels: Ints, centers: Ints, source: int, target: int, harmless: bool, stream: Stream
) -> tuple[int, int]:
    """A random unit on a border, and the territory across. If `harmless`, it cuts no unit off its centre."""
    arcs, tries = len(land.head), 0
    arc = below(stream, max(arcs, 1))
    for _ in range(arcs if source >= 0 else 4 * arcs):
        arc = (arc + 1) % arcs if source >= 0 else below(stream, arcs)
        unit = land.tail[arc]
        here = labels[land.tail[arc]]
        there = labels[land.head[arc]]
        if here != there and unit != centers[here] and source in (-1, here) and target in (-1, there):
            if (
                not harmless
                or _reached(land, labels, centers[here], unit) >= _reached(land, labels, centers[here], -1) - 1
            ):
                return unit, there
            tries += 1
            if tries == _TRIES:
                break
    return -1, -1
