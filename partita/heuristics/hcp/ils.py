"""An iterated local search. Most kicks change a clustering or a number of medians, and blocks of people follow."""

from typing import NamedTuple

import numpy as np

from partita.compiled import by_reference, entry, kernel
from partita.core.arrays import Bools, Ints
from partita.heuristics.hcp.regroup import Draft, regroup
from partita.heuristics.hcp.state import Bench, Grouping, People, cluster, move, record, refit, restore, total
from partita.heuristics.rng import Stream, accepts, below, uniform


class Solution(NamedTuple):
    group: Ints  # [person]
    order: Ints  # [group, rank]
    median_of: Ints  # [group, object]


@entry
def walk(
    people: People, state: Grouping, bench: Bench, draft: Draft, current: Solution, best: Solution,
    kicks: int, temperature: float, stream: Stream, stop: Bools,
) -> float:  # fmt: skip
    """Returns the value of `best`."""
    people = by_reference(people)
    state = by_reference(state)
    bench = by_reference(bench)
    draft = by_reference(draft)
    refit(people, state, bench, stream)
    least = value = np.inf
    for kick in range(1 + kicks):
        if kick:
            for _ in range(1 + (below(stream, 3) == 0)):
                _kick(people, state, bench, stream)
        reached = _settle(people, state, bench, draft, kick == 0, stream)
        if accepts(stream, reached - value, temperature * (1 - kick / (1 + kicks))):
            value = reached
            record(state, current.group, current.order, current.median_of)
            if value <= least:
                least = value
                record(state, best.group, best.order, best.median_of)
        else:
            restore(people, state, current.group, current.order, current.median_of)
        if stop[0] or least < 1e-9 * people.step:
            break
    return least


@kernel
def _settle(people: People, state: Grouping, bench: Bench, draft: Draft, gently: bool, stream: Stream) -> float:
    """Regroup and recluster in turn. The first regrouping may pass through shortfalls; later ones only descend."""
    value, forbidding = np.inf, 4 * people.step * state.order.shape[1]
    fine = forbidding if gently else people.step * np.exp(4 * uniform(stream) - 2)
    while True:
        regroup(people, state, draft, fine, stream)
        refit(people, state, bench, stream)
        before = value
        value = total(state)
        fine = forbidding
        if value > before - 1e-9 * people.step:
            return value


@kernel
def _kick(people: People, state: Grouping, bench: Bench, stream: Stream) -> None:
    (groups, n), m = state.order.shape, len(state.group)
    group = below(stream, groups)
    other = below(stream, groups)
    choice = uniform(stream)
    if choice < 0.3:
        _adopt(people, state, bench, group, stream)
    elif (
        choice < 0.4
    ):  # the group takes another group's view, with a median more or less, and the two share its members
        for item in range(n):
            state.order[group, item] = state.order[other, item]
        state.medians[group] = min(n, max(1, state.medians[other] + 2 * below(stream, 2) - 1))
        cluster(people, state, bench, group, state.pooled[other], stream)
    elif choice < 0.7:  # one gains a median, or another gives one up, or both
        which = below(stream, 3)
        for changed, step in ((group, int(which != 0)), (other, -int(which != 1))):
            state.medians[changed] = min(n, max(1, state.medians[changed] + step))
            cluster(people, state, bench, changed, state.pooled[changed], stream)
    elif choice < 0.8:  # it starts from other medians
        order = state.order[group]
        for _ in range(1 + below(stream, 3)):
            leaving = below(stream, state.medians[group])
            entering = below(stream, n)
            order[leaving], order[entering] = order[entering], order[leaving]
        cluster(people, state, bench, group, state.pooled[group], stream)
    else:  # a few people join it
        for _ in range(1 + below(stream, 3)):
            person = below(stream, m)
            if state.size[state.group[person]] > 1 and state.group[person] != group:
                move(people, state, person, group)
        refit(people, state, bench, stream)


@kernel
def _adopt(people: People, state: Grouping, bench: Bench, group: int, stream: Stream) -> None:
    """The group takes the view of somebody who fits badly where they are."""
    person = below(stream, len(state.group))
    rival = below(stream, len(state.group))
    if state.cost[state.group[rival], rival] > state.cost[state.group[person], person]:
        person = rival
    state.medians[group] = max(1, people.expects[person] - below(stream, 2) * below(stream, 3))
    for item in range(len(bench.own)):
        for median in range(len(bench.own)):
            bench.own[item, median] = people.matrix[person, item, median]
    cluster(people, state, bench, group, bench.own, stream)
