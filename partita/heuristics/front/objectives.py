"""The four objectives that SSPMO and NSGA-II minimise, whose plans need not be connected or balanced.

They are dispersion, imbalance, infeasibility, and the number of units that no path within their territory joins to its
median. See Salazar-Aguilar, Ríos-Mercado, González-Velarde and Molina (2012), equations (6) to (8).
"""

import numpy as np

from partita.compiled import by_reference, entry, kernel
from partita.core.arrays import Floats, Ints
from partita.heuristics.front.archive import Archive, Point
from partita.heuristics.front.data import FrontData, check_centers, check_plans
from partita.heuristics.territory.plan import excess

OBJECTIVES = 4


def valid_front(plans: Ints, objectives: Floats) -> Archive:
    """The paper's last step: the valid plans that no other dominates in the first two objectives."""
    archive = Archive()
    for labels, (dispersion, imbalance, infeasibility, unconnected) in zip(plans, objectives, strict=True):
        archive.offer(Point(dispersion, imbalance, labels), infeasibility + unconnected)
    return archive


def measure_all(data: FrontData, plans: Ints, centers: Ints, objectives: Floats) -> None:
    """Fill each row of `objectives` from that of `plans`, and set `centers` to the medians."""
    check_centers(data, plans, centers)
    check_plans(data, plans)
    if objectives.shape != (len(plans), OBJECTIVES):
        raise ValueError("Each plan needs room for four objectives.")
    _measure_all(data, plans, centers, objectives)


@entry
def _measure_all(data: FrontData, plans: Ints, centers: Ints, objectives: Floats) -> None:
    data = by_reference(data)
    for at in range(len(plans)):
        measure(data, plans[at], centers[at], objectives[at])


@kernel
def measure(data: FrontData, labels: Ints, centers: Ints, objectives: Floats) -> None:
    """Fill `objectives` for one plan, and set `centers` to its medians."""
    p, last = len(centers), len(data.tolerance) - 1
    _sort_by_territory(data, labels)
    dispersion = imbalance = infeasibility = 0.0
    for territory in range(p):
        members = data.order[data.ends[territory] : data.ends[territory + 1]]
        least = np.inf
        for center in members:
            cost = 0.0
            for member in members:
                cost += data.term[center, member]
            if cost < least:
                least, centers[territory] = cost, center
        dispersion += least
        imbalance = max(imbalance, abs(data.totals[territory, last] - 1))
        for activity in range(last):
            infeasibility += excess(data, activity, data.totals[territory, activity])  # type: ignore[arg-type]
    unconnected = len(labels)
    for center in centers:
        unconnected -= count_reached(data, labels, center, -1)
    objectives[0], objectives[1] = dispersion * data.scale, imbalance
    objectives[2], objectives[3] = infeasibility, unconnected


@kernel
def _sort_by_territory(data: FrontData, labels: Ints) -> None:
    """A counting sort: territory t is then `order[ends[t] : ends[t + 1]]`. Also fills `totals`."""
    ends, totals = data.ends, data.totals
    for territory in range(len(ends)):
        ends[territory] = 0
    for territory in range(len(totals)):
        for activity in range(totals.shape[1]):
            totals[territory, activity] = 0.0
    for unit in range(len(labels)):
        ends[labels[unit]] += 1
        for activity in range(totals.shape[1]):
            totals[labels[unit], activity] += data.load[unit, activity]
    for territory in range(1, len(ends)):
        ends[territory] += ends[territory - 1]
    for unit in range(len(labels)):
        ends[labels[unit]] -= 1
        data.order[ends[labels[unit]]] = unit


@kernel
def count_reached(data: FrontData, labels: Ints, start: int, avoided: int) -> int:
    """How many units a search from `start` finds within its territory, without the unit `avoided`."""
    data.order[0], data.mark[start], at, end = start, 1, 0, 1
    while at < end:
        unit, at = data.order[at], at + 1
        for other in data.head[data.first_arc[unit] : data.first_arc[unit + 1]]:
            if labels[other] == labels[start] and not data.mark[other] and other != avoided:
                data.order[end], data.mark[other], end = other, 1, end + 1
    for unit in data.order[:end]:
        data.mark[unit] = 0
    return end
