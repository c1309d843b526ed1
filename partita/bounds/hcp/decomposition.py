"""A lower bound at any size.

Summed over people, the medians of their groups are at most the clusters that they expect. With a price on that
constraint, a set of people faces a facility location problem, and costs at least as much as its parts. So people are
cut into small blocks, and each block is split into groups in the cheapest way. With blocks of one, this gives every
person an own p-median optimum, and shares out the medians as the relaxation of a knapsack would.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize_scalar

from partita.compiled import entry, kernel
from partita.core.arrays import Bools, Floats, Ints
from partita.core.budget import Budget
from partita.problems.hcp import HCPProblem

_LARGEST_BLOCK = 14
_PRICES_TRIED = 7


def block_bounds(problem: HCPProblem, groups: Ints, budget: Budget, on_bound: Callable[[float], None]) -> None:
    """Report bounds from ever larger blocks. Each block takes from all the `groups` of a good answer."""
    dealt = np.argsort(groups, kind="stable")
    step = float(problem.matrices.max()) or 1.0
    n = len(problem.objects)
    largest = min(_LARGEST_BLOCK, problem.n)
    if budget.iterations is not None:
        largest = min(largest, 4 + budget.iterations.bit_length() // 2)

    def loss(log_price: float, size: int, stop: Bools) -> float:
        price = step * np.exp(log_price)
        blocks = -(-problem.n // size)
        bound = -price * problem.clusters.sum()
        for block in range(blocks):
            members = dealt[block::blocks]
            room = (np.zeros((n, n)), np.zeros((2, n)), np.zeros((3, 2 ** len(members))))
            bound += _block_cost(problem.matrices[members], problem.groups, price, *room, stop)
            if stop[0]:
                return 0.0
        on_bound(bound - 1e-9 * abs(bound))
        return -bound

    middle, reach = 0.0, 2.5
    with budget.alarm() as stop:
        for size in (1, *range(largest - (largest - problem.groups - 1) // 2 * 2, largest + 1, 2)):
            options = {"maxiter": _PRICES_TRIED * (2 if size == 1 else 1)}
            found = minimize_scalar(loss, bounds=(middle - reach, middle + reach), args=(size, stop), options=options)
            middle, reach = found.x, 1.0


@entry
def _block_cost(
    matrices: Floats, groups: int, price: float, pooled: Floats, duals: Floats, tables: Floats, stop: Bools
) -> float:
    """A bound on the cheapest split of these people into at most so many groups, medians paid for."""
    alone, split, wider = tables[0], tables[1], tables[2]
    members, n = 0, len(pooled)
    for step in range(1, len(alone)):  # a Gray code: one person joins or leaves at each step
        person, subset = 0, step ^ (step >> 1)
        while not step >> person & 1:
            person += 1
        sign = 1 if subset >> person & 1 else -1
        members += sign
        for item in range(n):
            for median in range(n):
                pooled[item, median] += sign * matrices[person, item, median]
        alone[subset] = split[subset] = _dual_ascent(pooled, price * members, duals[0], duals[1])
        if stop[0]:
            return 0.0
    for _ in range(min(groups, len(matrices)) - 1):
        for subset in range(len(alone)):
            wider[subset], part = split[subset], subset & (subset - 1)
            while part:
                wider[subset] = min(wider[subset], alone[part] + split[subset ^ part])
                part = (part - 1) & subset & (subset - 1)
        split, wider = wider, split
    return split[len(split) - 1]


@kernel
def _dual_ascent(costs: Floats, opening: float, offer: Floats, unpaid: Floats) -> float:
    """Erlenkotter's bound for facility location: objects raise their offers in turn, until medians are paid for."""
    n = len(costs)
    for item in range(n):
        offer[item], unpaid[item] = 0.0, opening
    total, rising = 0.0, True
    while rising:
        rising = False
        for item in range(n):
            row, level, rise = costs[item], offer[item], opening / 8
            for median in range(n):
                rise = min(rise, unpaid[median] + max(0.0, row[median] - level))
            if rise > 1e-6 * opening:
                for median in range(n):
                    unpaid[median] -= max(0.0, rise - max(0.0, row[median] - level))
                offer[item], total, rising = level + rise, total + rise, True
    return total
