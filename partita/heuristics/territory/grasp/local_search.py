"""The papers' local search: make the best move of one unit to a neighbouring territory, for as long as one pays."""

from typing import NamedTuple

import numpy as np

from partita.compiled import by_reference, entry, inlined, kernel
from partita.core.arrays import Bools, Floats, Ints
from partita.heuristics.territory.connectivity import is_connected
from partita.heuristics.territory.grasp.data import Ground
from partita.heuristics.territory.plan import Plan, empty_plan, excess, index_plan, relabel
from partita.heuristics.territory.units import DIAMETER, Units, is_sum

OBJECTIVE, INFEASIBILITY, IMBALANCE = range(3)
_TIES = 1e-3  # the weight of the squared deviations, which tell apart moves that leave the largest as it is
_LEAST_GAIN = 1e-12


class Merit(NamedTuple):
    """The weights of the three figures. The imbalance is the largest deviation of the last activity."""

    objective: float = 0.0
    infeasibility: float = 0.0
    imbalance: float = 0.0


class Path(NamedTuple):
    """The plans that a descent went through."""

    first: Ints
    moves: Ints  # [step, (unit, target)]
    figures: Floats  # [step, figure], from before the first move to after the last

    def plan(self, step: int = -1) -> Ints:
        labels = self.first.copy()
        units, targets = self.moves[: step % len(self.figures)].T
        labels[units] = targets
        return labels


class _Book(NamedTuple):
    """What is known of each territory. An entry is valid while it carries the territory's version."""

    term: Floats  # [centre, unit]
    cost: Floats  # [territory]
    version: Ints  # [territory]
    as_center: Floats  # [unit, (the cost around it, and the same without its farthest member)]
    farthest: Ints  # [unit]
    without: Floats  # [unit, (version, its territory's cost without it, 1 if it may leave, −1 if not, or 0)]
    joined: Floats  # [arc, (version of the head's territory, that territory's cost with the tail)]
    top: Ints  # [(cost, imbalance), rank]: the three territories with the largest, or −1


def descend(ground: Ground, labels: Ints, p: int, merit: Merit, most_moves: int, stop: Bools) -> Path:
    if merit.imbalance and not len(ground.units.tolerance):
        raise ValueError("A descent on imbalance needs an activity.")
    n, plan = len(labels), empty_plan(ground.units, labels, p)
    by_unit = np.zeros((n, 2)), np.zeros(n, np.int64), np.zeros((n, 3))
    book = _Book(
        ground.term,
        np.zeros(p),
        np.zeros(p, np.int64),
        *by_unit,
        np.zeros((len(ground.units.head), 2)),
        np.zeros((2, 3), np.int64),
    )
    moves = np.zeros((most_moves, 2), np.int64)
    figures = np.zeros((most_moves + 1, 3))
    steps = _descend(ground.units, plan, book, Merit(*map(float, merit)), moves, figures, stop)
    return Path(labels, moves[:steps], figures[: steps + 1])


@entry
def _descend(units: Units, plan: Plan, book: _Book, merit: Merit, moves: Ints, figures: Floats, stop: Bools) -> int:
    units, plan, book, p = by_reference(units), by_reference(plan), by_reference(book), len(plan.size)
    index_plan(units, plan)
    for territory in range(p):
        _review(units, plan, book, territory, 1 + territory)
    for step in range(len(figures)):
        _note_figures(units, plan, book, figures[step])
        arc = _best_move(units, plan, book, merit, figures[step]) if step < len(moves) and not stop[0] else -1
        if arc < 0:
            return step
        unit = units.tail[arc]
        source = plan.label[units.tail[arc]]
        target = plan.label[units.head[arc]]
        relabel(units, plan, unit, target)
        _review(units, plan, book, source, 1 + p + 2 * step)
        _review(units, plan, book, target, 2 + p + 2 * step)
        moves[step, 0], moves[step, 1] = unit, target
    return len(moves)


@kernel
def _best_move(units: Units, plan: Plan, book: _Book, merit: Merit, now: Floats) -> int:
    """By (11). Returns the arc along which a unit moves, or −1."""
    best = -1
    least = -_LEAST_GAIN
    last = len(units.tolerance) - 1
    for arc in plan.border[: plan.tally[0].border]:
        unit = units.tail[arc]
        source = plan.label[units.tail[arc]]
        target = plan.label[units.head[arc]]
        change = 0.0
        if plan.size[source] == 1 or plan.size[target] == len(plan.scan):
            continue
        for activity in range(last + 1 if merit.infeasibility else 0):
            giver = plan.load[source, activity]
            taker = plan.load[target, activity]
            load = units.load[unit, activity]
            after = excess(units, activity, giver - load) + excess(units, activity, taker + load)
            change += merit.infeasibility * (after - excess(units, activity, giver) - excess(units, activity, taker))
        if merit.imbalance:
            giver = plan.load[source, last] - 1
            taker = plan.load[target, last] - 1
            load = units.load[unit, last]
            other = _other_of(book.top[1], source, target)
            largest = max(abs(giver - load), abs(taker + load), abs(plan.load[other, last] - 1) if other >= 0 else 0.0)
            change += merit.imbalance * (largest - now[IMBALANCE] + _TIES * 2 * load * (load + taker - giver))
        if merit.objective:
            change += merit.objective * _objective_change(units, plan, book, arc, now[OBJECTIVE])
        if change < least and _may_leave(units, plan, book, unit):
            best, least = arc, change
    return best


@inlined
def _objective_change(units: Units, plan: Plan, book: _Book, arc: int, now: float) -> float:
    unit = units.tail[arc]
    source = plan.label[units.tail[arc]]
    target = plan.label[units.head[arc]]
    if book.joined[arc, 0] != book.version[target]:
        book.joined[arc, 0], book.joined[arc, 1] = book.version[target], _cost_with(units, plan, book, unit, target)
    if book.without[unit, 0] != book.version[source]:
        book.without[unit, 0], book.without[unit, 1] = book.version[source], _cost_without(units, plan, book, unit)
    giver = book.without[unit, 1]
    taker = book.joined[arc, 1]
    other = _other_of(book.top[0], source, target)
    if is_sum(units):
        return giver + taker - book.cost[source] - book.cost[target]
    return max(giver, taker, book.cost[other] if other >= 0 else 0.0) - now


@inlined
def _other_of(top: Ints, first: int, second: int) -> int:
    for territory in top:
        if territory != first and territory != second:
            return territory
    return -1


@inlined
def _better(units: Units, known: float, cost: float) -> float:
    """Over the choices of a centre. A diameter is the cost around the worst."""
    return cost if known < 0 else max(known, cost) if units.objective == DIAMETER else min(known, cost)


@kernel
def _cost_with(units: Units, plan: Plan, book: _Book, unit: int, territory: int) -> float:
    cost, around_it = -1.0, 0.0
    for member in plan.member[territory, : plan.size[territory]]:
        own = book.as_center[member, 0]
        there = book.term[member, unit]
        back = book.term[unit, member]
        cost = _better(units, cost, own + there if is_sum(units) else max(own, there))
        around_it = around_it + back if is_sum(units) else max(around_it, back)
    return _better(units, cost, around_it)


@kernel
def _cost_without(units: Units, plan: Plan, book: _Book, unit: int) -> float:
    cost, territory = -1.0, plan.label[unit]
    for member in plan.member[territory, : plan.size[territory]]:
        if member != unit and is_sum(units):
            cost = _better(units, cost, max(0.0, book.as_center[member, 0] - book.term[member, unit]))
        elif member != unit:
            cost = _better(units, cost, book.as_center[member, int(book.farthest[member] == unit)])
    return cost


@kernel
def _may_leave(units: Units, plan: Plan, book: _Book, unit: int) -> bool:
    if book.without[unit, 2] == 0:
        territory = plan.label[unit]
        plan.label[unit] = -1
        start = plan.member[territory, int(plan.member[territory, 0] == unit)]
        book.without[unit, 2] = 1 if is_connected(units, plan, start, plan.size[territory] - 1) else -1
        plan.label[unit] = territory
    return book.without[unit, 2] > 0


@kernel
def _review(units: Units, plan: Plan, book: _Book, territory: int, version: int) -> None:
    members, cost = plan.member[territory, : plan.size[territory]], -1.0
    for center in members:
        total, largest, second = 0.0, 0.0, 0.0
        for member in members:
            term = book.term[center, member]
            total += term
            second = max(second, min(largest, term))
            if term >= largest:
                largest, book.farthest[center] = term, member
        book.as_center[center, 0], book.as_center[center, 1] = total if is_sum(units) else largest, second
        cost, book.without[center, 2] = _better(units, cost, book.as_center[center, 0]), 0
    book.cost[territory], book.version[territory] = cost, version


@kernel
def _note_figures(units: Units, plan: Plan, book: _Book, figures: Floats) -> None:
    last = len(units.tolerance) - 1
    for rank in range(3):
        book.top[0, rank] = book.top[1, rank] = -1
    for territory in range(len(plan.size)):
        cost = book.cost[territory]
        deviation = abs(plan.load[territory, last] - 1) if last >= 0 else 0.0
        figures[OBJECTIVE] = figures[OBJECTIVE] + cost if is_sum(units) else max(figures[OBJECTIVE], cost)
        figures[IMBALANCE] = max(figures[IMBALANCE], deviation)
        for activity in range(last + 1):
            figures[INFEASIBILITY] += excess(units, activity, plan.load[territory, activity])
        dear = uneven = territory
        for rank in range(3):
            holder = book.top[0, rank]
            if dear >= 0 and (holder < 0 or book.cost[dear] > book.cost[holder]):
                book.top[0, rank], dear = dear, holder
            holder = book.top[1, rank]
            if (
                uneven >= 0
                and last >= 0
                and (holder < 0 or abs(plan.load[uneven, last] - 1) > abs(plan.load[holder, last] - 1))
            ):
                book.top[1, rank], uneven = uneven, holder
