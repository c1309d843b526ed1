"""Raising the bound: the volume algorithm (Barahona and Anbil, 2000), a subgradient method with averaged directions."""

from typing import NamedTuple

import numpy as np

from partita.bounds.lagrangian.costs import Costs, reduced_costs
from partita.bounds.lagrangian.knapsack import Knapsack
from partita.bounds.lagrangian.subproblem import SHUT, Market, choose_centers, improve
from partita.compiled import by_reference, entry, inlined
from partita.core.arrays import Bools, Floats

BOUND, STEP, FAILURES = range(3)
_MOST_SHARE = 0.3  # of a new subgradient in the direction


class Ascent(NamedTuple):
    price: Floats  # [unit]: the prices of the best bound
    scale: Floats  # [unit]: about the size of its price, which differs by far between town and country
    direction: Floats  # [unit]: 1 − its average cover
    opened: Floats  # [centre]: how often it was chosen, on average
    state: Floats  # by BOUND, STEP and FAILURES


@entry
def ascend(
    costs: Costs,
    market: Market,
    sack: Knapsack,
    ascent: Ascent,
    target: float,
    enough: float,
    steps: int,
    patience: int,
    stop: Bools,
) -> None:
    """Take steps toward `target`, until the bound is `enough`. The step shrinks after `patience` failures."""
    costs = by_reference(costs)
    market = by_reference(market)
    sack = by_reference(sack)
    state = ascent.state
    for _ in range(steps):
        fresh = state[BOUND] == -np.inf
        _step(market, ascent, 0.0 if fresh else state[STEP] * (target - state[BOUND]), costs.radius < np.inf)
        bound = choose_centers(costs, market, sack, stop)
        if bound == -np.inf:
            return
        agreement = _average_in(market, ascent, 1.0 if fresh else _MOST_SHARE) if bound < np.inf else 0.0
        if bound > state[BOUND]:
            state[BOUND], state[FAILURES] = bound, 0
            state[STEP] = min(state[STEP] * (1.05 if agreement >= 0 else 1.0), 2.0)
            for unit in range(len(market.price)):
                ascent.price[unit] = market.price[unit]
        else:
            state[FAILURES] += 1
            if state[FAILURES] >= patience:
                state[STEP], state[FAILURES] = state[STEP] * 0.6, 0
        if state[BOUND] >= enough:
            return


@inlined
def _step(market: Market, ascent: Ascent, gain: float, keep_total: bool) -> None:
    """Move the prices so far that the bound would rise by `gain` if it were linear."""
    shift = weight = norm = 0.0
    for unit in range(len(market.price) if keep_total else 0):  # without costs, all prices could just shrink to 0
        shift += ascent.scale[unit] * ascent.direction[unit]
        weight += ascent.scale[unit]
    shift /= max(weight, 1e-300)
    for unit in range(len(market.price)):
        norm += ascent.scale[unit] * (ascent.direction[unit] - shift) ** 2
    length = gain / norm if norm > 1e-12 * ascent.scale[0] else 0.0
    for unit in range(len(market.price)):
        market.price[unit] = ascent.price[unit] + length * ascent.scale[unit] * (ascent.direction[unit] - shift)


@inlined
def _average_in(market: Market, ascent: Ascent, most: float) -> float:
    """Blend the new subgradient into the direction, by the share that shortens it most. Returns their product."""
    old = new = both = 0.0
    for unit in range(len(market.cover)):
        scale = ascent.scale[unit]
        before = ascent.direction[unit]
        now = 1 - market.cover[unit]
        old += scale * before * before
        new += scale * now * now
        both += scale * before * now
    apart = old + new - 2 * both
    share = most if most == 1 or apart <= 1e-9 * old else min(max((old - both) / apart, most / 10), most)
    for unit in range(len(market.cover)):
        ascent.direction[unit] += share * (1 - market.cover[unit] - ascent.direction[unit])
    for center in range(len(ascent.opened)):
        ascent.opened[center] *= 1 - share
    for center in market.chosen:
        ascent.opened[center] += share
    return both


@entry
def appraise(costs: Costs, market: Market, sack: Knapsack, below: float, reduced: Floats) -> None:
    """Value all centres, exactly if under `below`. Fill `reduced` [centre, unit] unless it is empty."""
    costs = by_reference(costs)
    market = by_reference(market)
    sack = by_reference(sack)
    for center in range(len(market.status)):
        if market.status[center] != SHUT:
            if market.value[center] < below:
                improve(costs, market, sack, center)
            if len(reduced):
                reduced_costs(costs, market.price, market.dual[center], center, 0, reduced[center])
