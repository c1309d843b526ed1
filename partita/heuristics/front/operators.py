"""The operators of SSPMO and NSGA-II: plans around centres, and four random moves.

As Salazar-Aguilar, Ríos-Mercado, González-Velarde and Molina (2012) number them, the moves are:

1. Replace a centre by any unit, and assign all units anew.
2. Move a unit across a border, keeping connectivity.
3. Give a territory any unit of a neighbour.
4. Interchange two units across a border, keeping connectivity.
"""

import numpy as np

from partita.compiled import by_reference, entry, kernel
from partita.core.arrays import Ints
from partita.heuristics.front.data import FrontData, check_centers, check_plans
from partita.heuristics.front.objectives import count_reached
from partita.heuristics.rng import Stream, below

MOVES = 4
_TRIES = 20  # border units tested for connectivity in one move, each by two searches of its territory
_DRAWS_PER_ARC = 4  # random draws miss even a border of one edge only once in e^8 times


def around(data: FrontData, centers: Ints, plans: Ints, stream: Stream) -> None:
    """Fill each row of `plans` from that of `centers`."""
    check_centers(data, plans, centers)
    _around(data, centers, plans, stream)


def mutate_all(data: FrontData, plans: Ints, centers: Ints, stream: Stream) -> None:
    """Each plan makes one of the four moves, or with the same probability none."""
    check_centers(data, plans, centers)
    check_plans(data, plans)
    if (np.take_along_axis(plans, centers, axis=1) != np.arange(centers.shape[1])).any():
        raise ValueError("Each centre must lie in its own territory.")
    _mutate_all(data, plans, centers, stream)


@entry
def _around(data: FrontData, centers: Ints, plans: Ints, stream: Stream) -> None:
    data = by_reference(data)
    for at in range(len(plans)):
        assign(data, centers[at], plans[at], stream)


@entry
def _mutate_all(data: FrontData, plans: Ints, centers: Ints, stream: Stream) -> None:
    data = by_reference(data)
    for at in range(len(plans)):
        move = below(stream, MOVES + 1)
        if move:
            mutate(data, plans[at], centers[at], move, stream)


@kernel
def assign(data: FrontData, centers: Ints, labels: Ints, stream: Stream) -> None:
    """Each unit goes to its closest centre. A centre that is listed twice gives way to a random unit."""
    for unit in range(len(labels)):
        labels[unit] = -1
    for territory in range(len(centers)):
        while labels[centers[territory]] >= 0:
            centers[territory] = below(stream, len(labels))
        labels[centers[territory]] = territory
    for unit in range(len(labels)):
        if labels[unit] >= 0:
            continue
        least = np.inf
        for territory in range(len(centers)):
            if data.distance[centers[territory], unit] < least:
                labels[unit], least = territory, data.distance[centers[territory], unit]


@kernel
def mutate(data: FrontData, labels: Ints, centers: Ints, move: int, stream: Stream) -> int:
    """Make a move, numbered as in the paper. Returns a unit that it concerns, or −1 if none was possible."""
    if move == 1:
        unit = below(stream, len(labels))
        centers[below(stream, len(centers))] = unit
        assign(data, centers, labels, stream)
        return unit
    unit, target = _on_a_border(data, labels, centers, -1, -1, move != 3, stream)
    if unit < 0:
        return -1
    source = labels[unit]
    if move == 3:  # any unit of that neighbour, on the border or not
        unit = below(stream, len(labels))
        while labels[unit] != source or unit == centers[source]:
            unit = (unit + 1) % len(labels)
    labels[unit] = target
    if move == 4:
        other, _ = _on_a_border(data, labels, centers, target, source, True, stream)
        labels[unit if other < 0 else other] = source
    return unit


@kernel
def _on_a_border(
    data: FrontData, labels: Ints, centers: Ints, source: int, target: int, harmless: bool, stream: Stream
) -> tuple[int, int]:
    """A random unit on a border, and the territory across. If `harmless`, it cuts no unit off its centre."""
    arcs, tries = len(data.head), 0
    arc = below(stream, max(arcs, 1))
    draws = arcs if source >= 0 else _DRAWS_PER_ARC * arcs  # a given border is found by going round all arcs
    for _ in range(draws):
        arc = (arc + 1) % arcs if source >= 0 else below(stream, arcs)
        unit = data.tail[arc]
        here = labels[data.tail[arc]]
        there = labels[data.head[arc]]
        if here != there and unit != centers[here] and source in (-1, here) and target in (-1, there):
            if (
                not harmless
                or count_reached(data, labels, centers[here], unit)
                >= count_reached(data, labels, centers[here], -1) - 1
            ):
                return unit, there
            tries += 1
            if tries == _TRIES:
                break
    return -1, -1
