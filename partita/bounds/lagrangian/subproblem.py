"""What each centre is worth at given prices, and which p of them to open."""

from typing import NamedTuple

import numpy as np

from partita.bounds.lagrangian.costs import Costs, block_floor, reduced_costs
from partita.bounds.lagrangian.knapsack import Knapsack, solve_knapsack
from partita.compiled import inlined, kernel
from partita.core.arrays import Bools, Floats, Ints

SHUT, FREE, OPEN = -1, 0, 1
_WIDENINGS = 12


class Market(NamedTuple):
    price: Floats  # [unit]
    top_price: Floats  # [block]
    status: Ints  # [centre]: SHUT, FREE or OPEN
    dual: Floats  # [centre, row]: the multipliers of its balance limits
    value: Floats  # [centre]: a lower bound on the least cost − price of any units it may take
    margin: Floats  # [centre]: units dearer than this are left out of its knapsack
    chosen: Ints  # [p]
    cover: Floats  # [unit]: how often the chosen centres take it
    scratch: Floats  # [block's size]


@kernel
def choose_centers(costs: Costs, market: Market, sack: Knapsack, stop: Bools) -> float:
    """Fill `value`, `chosen` and `cover`, and return the bound: infinite without p usable centres, −∞ if stopped.

    The old duals give each centre a quick lower bound. Only those that would be chosen by it get better ones.
    """
    total = 0.0
    for unit in range(len(market.price)):
        block = unit // costs.block
        first = unit % costs.block == 0
        market.top_price[block] = market.price[unit] if first else max(market.top_price[block], market.price[unit])
        total, market.cover[unit] = total + market.price[unit], 0.0
    for center in range(len(market.status)):
        if stop[0]:
            return -np.inf
        shut = market.status[center] == SHUT
        market.value[center] = np.inf if shut else value_at(costs, market, center, market.dual[center])
    if not _pick(costs, market, sack, stop):
        return np.inf
    for center in market.chosen:
        total += market.value[center]
        _take_units(costs, market, sack, center)
    return total


@inlined
def _pick(costs: Costs, market: Market, sack: Knapsack, stop: Bools) -> bool:
    """Keep in `chosen` the open centres and the best of the free ones. Those chosen last time are tried first."""
    chosen = market.chosen
    p = len(market.chosen)
    taken = 0
    worst = -1
    for center in chosen:
        if market.status[center] == FREE:
            improve(costs, market, sack, center)
    bar = -np.inf
    for center in chosen:
        bar = max(bar, market.value[center] if market.status[center] != OPEN else -np.inf)
    for center in range(len(market.status)):
        if market.status[center] == OPEN:
            if taken == p:
                return False
            chosen[taken], taken = center, taken + 1
            improve(costs, market, sack, center)
    settled = taken
    for center in range(len(market.status) if settled < p else 0):
        to_beat = market.value[chosen[worst]] if taken == p else np.inf
        if market.status[center] == FREE and market.value[center] < to_beat:
            if market.value[center] < bar and not stop[0]:
                improve(costs, market, sack, center)
            if market.value[center] < to_beat:
                chosen[worst if taken == p else taken], taken = center, min(taken + 1, p)
                worst = _worst_chosen(market, settled) if taken == p else -1
    return taken == p


@inlined
def _worst_chosen(market: Market, start: int) -> int:
    worst = start
    for at in range(start, len(market.chosen)):
        if market.value[market.chosen[at]] > market.value[market.chosen[worst]]:
            worst = at
    return worst


@kernel
def value_at(costs: Costs, market: Market, center: int, dual: Floats) -> float:
    """The centre's Lagrangian value with these duals: every unit that pays is taken."""
    total = 0.0
    for row in range(len(dual)):
        total -= dual[row] * (costs.high[row] if dual[row] > 0 else costs.low[row])
    for block in range(len(market.top_price)):
        if _cheapest(costs, market, center, dual, block) < 0 or (costs.own and center // costs.block == block):
            start = block * costs.block
            reduced = market.scratch[: min(costs.block, len(market.price) - start)]
            reduced_costs(costs, market.price, dual, center, start, reduced)
            for at in range(len(reduced)):
                total += reduced[at] if reduced[at] < 0 else 0.0
            if costs.own and center // costs.block == block:
                total += max(reduced[center - start], 0.0)
    return total


@inlined
def _cheapest(costs: Costs, market: Market, center: int, dual: Floats, block: int) -> float:
    least = block_floor(costs, center, block) - market.top_price[block]
    for row in range(len(dual)):
        least += dual[row] * costs.load_range[row, 0 if dual[row] > 0 else 1, block]
    return least


@kernel
def improve(costs: Costs, market: Market, sack: Knapsack, center: int) -> int:
    """Raise the centre's value to that of its knapsack. Returns how many columns of `sack` hold the solution."""
    dual, columns = market.dual[center], 0
    for _ in range(_WIDENINGS if len(dual) and market.value[center] < np.inf else 0):
        columns, complete = _fill_knapsack(costs, market, sack, center)
        if solve_knapsack(sack, columns):
            value = value_at(costs, market, center, sack.dual)
            if value >= market.value[center]:
                market.value[center] = value
                for row in range(len(dual)):
                    dual[row] = sack.dual[row]
                market.margin[center] *= 0.98
                return columns
            if complete or value > market.value[center] - 1e-9 * abs(value):
                return columns
        elif complete:
            market.value[center] = np.inf
            return 0
        market.margin[center] *= 2.5
    return columns


@inlined
def _fill_knapsack(costs: Costs, market: Market, sack: Knapsack, center: int) -> tuple[int, bool]:
    """Enter the units that nearly pay at the old duals. Returns the columns used, and whether no unit was left out."""
    dual, margin = market.dual[center], market.margin[center]
    columns, complete = len(dual), True
    for row in range(len(dual)):
        sack.room[row] = costs.high[row] - (costs.load[row, center] if costs.own else 0.0)
        sack.most[row] = costs.high[row] - costs.low[row]
    for block in range(len(market.top_price)):
        least = _cheapest(costs, market, center, dual, block)
        start = block * costs.block
        if least >= margin:
            complete &= least == np.inf
            continue
        reduced = market.scratch[: min(costs.block, len(market.price) - start)]
        reduced_costs(costs, market.price, dual, center, start, reduced)
        for at in range(len(reduced)):
            if reduced[at] >= margin:
                complete &= reduced[at] == np.inf
            elif not (costs.own and start + at == center):
                sack.unit[columns], sack.cost[columns] = start + at, reduced[at]
                for row in range(len(dual)):
                    sack.load[row, columns] = costs.load[row, start + at]
                    sack.cost[columns] -= dual[row] * costs.load[row, start + at]
                columns += 1
    return columns, complete


@inlined
def _take_units(costs: Costs, market: Market, sack: Knapsack, center: int) -> None:
    cover, dual = market.cover, market.dual[center]
    if len(dual):
        for column in range(len(dual), improve(costs, market, sack, center)):
            cover[sack.unit[column]] += sack.x[column]
        cover[center] += 1.0 if costs.own else 0.0
        return
    for start in range(0, len(cover), costs.block):
        reduced = market.scratch[: min(costs.block, len(cover) - start)]
        reduced_costs(costs, market.price, dual, center, start, reduced)
        for at in range(len(reduced)):
            cover[start + at] += 1.0 if reduced[at] < 0 or (costs.own and start + at == center) else 0.0
