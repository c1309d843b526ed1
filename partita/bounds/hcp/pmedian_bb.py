"""The exact p-median optimum of a small matrix, by branch and bound on the gains of further medians."""

from typing import NamedTuple

import numpy as np

from partita.compiled import kernel
from partita.core.arrays import Bools, Floats, Ints


class Stack(NamedTuple):
    """By depth, which is the number of medians chosen."""

    nearest: Floats  # [depth, object]: its cost under them
    cost: Floats  # [depth]
    candidate: Ints  # [depth, rank]: the medians still allowed, by falling gain
    gain: Floats  # [depth, rank]
    length: Ints  # [depth]
    at: Ints  # [depth]: the rank being tried
    chosen: Ints  # the best medians


def new_stack(n: int) -> Stack:
    """For matrices of n objects, and from 1 to n medians."""
    table, column = (n + 1, n), n + 1
    length, at, chosen = (np.zeros(column, np.int64) for _ in range(3))
    return Stack(np.zeros(table), np.zeros(column), np.zeros(table, np.int64), np.zeros(table), length, at, chosen)


@kernel
def least_cost(serves: Floats, p: int, floor: float, ceiling: float, stack: Stack, stop: Bools) -> float:
    """The optimum for costs by [median, object], or `ceiling` if it is no lower. It is known to be at least `floor`.

    Medians gain less together than apart (Cornuéjols, Fisher and Nemhauser, 1977), so the largest gains bound what the
    remaining medians can do. Gains are taken off the dearest costs, so the error is relative to those.
    """
    n, best, depth = len(serves), ceiling, 0
    stack.cost[0] = 0.0
    for item in range(n):
        stack.nearest[0, item] = 0.0
        for median in range(n):
            stack.nearest[0, item] = max(stack.nearest[0, item], serves[median, item])
        stack.cost[0] += stack.nearest[0, item]
        stack.candidate[n, item] = item
    _rank(serves, stack, 0, stack.candidate[n, :n])
    while depth >= 0 and best > floor and not stop[0]:
        at = stack.at[depth] = stack.at[depth] + 1
        reachable = stack.cost[depth] if at + p - depth <= stack.length[depth] else np.inf
        for rank in range(at, min(at + p - depth, stack.length[depth])):
            reachable -= stack.gain[depth, rank]
        if reachable >= best:
            depth -= 1
        elif depth == p - 1:
            best = reachable
            for level in range(p):
                stack.chosen[level] = stack.candidate[level, stack.at[level]]
        else:
            before = stack.nearest[depth]
            after = stack.nearest[depth + 1]
            costs = serves[stack.candidate[depth, at]]
            for item in range(n):
                after[item] = min(before[item], costs[item])
            stack.cost[depth + 1] = stack.cost[depth] - stack.gain[depth, at]
            _rank(serves, stack, depth + 1, stack.candidate[depth, at + 1 : stack.length[depth]])
            depth += 1
    return best


@kernel
def _rank(serves: Floats, stack: Stack, depth: int, medians: Ints) -> None:
    """Make these the candidates at a depth, by falling gain."""
    nearest = stack.nearest[depth]
    candidate = stack.candidate[depth]
    gains = stack.gain[depth]
    for placed in range(len(medians)):
        median, gain, at = medians[placed], 0.0, placed
        costs = serves[median]
        for item in range(len(nearest)):
            gain += max(0.0, nearest[item] - costs[item])
        while at and gains[at - 1] < gain:
            candidate[at], gains[at] = candidate[at - 1], gains[at - 1]
            at -= 1
        candidate[at], gains[at] = median, gain
    stack.length[depth], stack.at[depth] = len(medians), -1
