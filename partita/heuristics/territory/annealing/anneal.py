"""One annealing run, from a connected plan to the best plan met on the way."""

from typing import NamedTuple

import numpy as np

from partita.compiled import by_reference, entry, kernel
from partita.core.arrays import Bools, Floats, Ints
from partita.heuristics.rng import Stream, below, uniform
from partita.heuristics.territory.annealing.compactness import move_anchor, settle_center
from partita.heuristics.territory.annealing.corridor import relieve
from partita.heuristics.territory.annealing.exchange import Exchange, empty_exchange, is_stuck, try_exchange
from partita.heuristics.territory.annealing.moves import has_centers, may_leave, try_centers, try_shift, try_swap
from partita.heuristics.territory.annealing.multipliers import Prices, adapt, even_out_scales, rescale, starting_prices
from partita.heuristics.territory.annealing.schedule import Schedule
from partita.heuristics.territory.annealing.threshold import largest_extent, set_limit, steer_limit
from partita.heuristics.territory.plan import Plan, empty_plan, imbalance_of, index_plan
from partita.heuristics.territory.units import DIAMETER, MEDIAN, Units, is_sum

_IMBALANCE, _COST = 0, 1
_CHEAP_TO_COPY = 1000  # units


class Best(NamedTuple):
    """The best plan so far: the least imbalance first, then the least cost."""

    label: Ints
    merit: Floats  # (imbalance, cost); the cost of min-max objectives is squared


def anneal(units: Units, labels: Ints, p: int, schedule: Schedule, stream: Stream, stop: Bools) -> tuple[Ints, bool]:
    """The best labels met, and whether they are balanced. Territories stay connected and non-empty throughout."""
    if schedule.sweeps < 1:
        raise ValueError("An annealing run needs one sweep or more.")
    plan = empty_plan(units, labels, p)
    best = Best(plan.label.copy(), np.full(2, np.inf))
    _anneal(units, plan, starting_prices(units, p, schedule), empty_exchange(), best, schedule, stream, stop)
    return best.label, best.merit[_IMBALANCE] == 0


@entry
def _anneal(
    units: Units,
    plan: Plan,
    prices: Prices,
    work: Exchange,
    best: Best,
    schedule: Schedule,
    stream: Stream,
    stop: Bools,
) -> None:
    units = by_reference(units)
    plan = by_reference(plan)
    prices = by_reference(prices)
    work = by_reference(work)
    _start(units, plan, prices)
    free_sweeps = int(schedule.free * schedule.sweeps)
    for sweep in range(2 * schedule.sweeps):  # the second half is overtime, for runs with no balanced plan yet
        if stop[0] or (sweep >= schedule.sweeps and best.merit[_IMBALANCE] == 0):
            break
        progress = min(sweep / schedule.sweeps, 1.0)
        temperature = schedule.hot * (schedule.cold / schedule.hot) ** progress
        if sweep == free_sweeps:
            _take_up_objective(units, plan)
        _follow_middles(units, plan, prices, stream, temperature)
        _keep_if_best(units, plan, best)
        if sweep >= free_sweeps and not is_sum(units):
            if (sweep - free_sweeps) % 4 == 0:
                step = min(15 / schedule.sweeps, 0.05) * (1.05 - progress)
                highest = min(schedule.aim**2, best.merit[_COST] * (1 - 1e-6))
                steer_limit(units, plan, schedule.strain * max(0.0, 1 - progress / 0.85), step, highest)
            relieve(units, plan, prices, stream, 1 + int(0.005 * progress * plan.tally[0].border), temperature)
        _sweep(units, plan, prices, best, stream, temperature)
        _free_the_stuck(units, plan, prices, work, best, stream, temperature)
        adapt(units, plan, prices, schedule, sweep / schedule.sweeps)
    _keep_if_best(units, plan, best)


@kernel
def _start(units: Units, plan: Plan, prices: Prices) -> None:
    index_plan(units, plan)
    plan.tally[0].limit = np.inf
    for territory in range(len(plan.size)):
        move_anchor(units, plan, territory, False)
        rescale(units, prices, territory, move_anchor(units, plan, territory, units.objective == MEDIAN), 0.0)


@kernel
def _take_up_objective(units: Units, plan: Plan) -> None:
    plan.tally[0].snapped = is_sum(units)
    if units.objective != DIAMETER:
        for territory in range(len(plan.size)):
            settle_center(units, plan, territory)
    if not is_sum(units):
        set_limit(units, plan, largest_extent(units, plan, np.inf))


@kernel
def _follow_middles(units: Units, plan: Plan, prices: Prices, stream: Stream, temperature: float) -> None:
    """Let anchors, centres and scales catch up with the moves of the last sweep."""
    cost = 0.0
    for territory in range(len(plan.size)):
        rescale(units, prices, territory, move_anchor(units, plan, territory, units.objective == MEDIAN), 0.98)
        if has_centers(units, plan):
            cost += try_centers(units, plan, prices, stream, territory, temperature * prices.scale[territory])
    plan.tally[0].cost = cost
    even_out_scales(units, plan, prices, stream)


@kernel
def _sweep(units: Units, plan: Plan, prices: Prices, best: Best, stream: Stream, temperature: float) -> None:
    """Propose one move per arc on a border. The smaller the territories, the more of them are swaps."""
    tally = plan.tally[0]
    swaps = min(4 / prices.mean_size, 0.5) if prices.mean_size < 40 else 0.0
    watchful = tally.snapped and len(plan.label) < _CHEAP_TO_COPY
    for _ in range(tally.border):
        if tally.border == 0:  # a territory in two parts of the map can give up the last piece that borders another
            return
        arc = plan.border[below(stream, tally.border)]
        unit, target = units.tail[arc], plan.label[units.head[arc]]
        if not may_leave(units, plan, unit, target):
            continue
        heat = temperature * prices.warmth[plan.label[unit]] * prices.warmth[target]
        if swaps and uniform(stream) < swaps:
            moved = try_swap(units, plan, prices, stream, unit, target, heat)
        else:
            moved = try_shift(units, plan, prices, stream, unit, target, heat)
        if moved and tally.unbalanced == 0 and (watchful or best.merit[_IMBALANCE] > 0):
            _keep_if_best(units, plan, best)


@kernel
def _free_the_stuck(
    units: Units, plan: Plan, prices: Prices, work: Exchange, best: Best, stream: Stream, temperature: float
) -> None:
    """Try an exchange for territories long out of balance; less often for large ones, where it is dear."""
    for territory in range(len(plan.size)):
        if is_stuck(units, plan, prices, territory) and uniform(stream) * plan.size[territory] < 20:
            moved = try_exchange(units, plan, prices, work, stream, territory, temperature)
            if moved and plan.tally[0].unbalanced == 0:
                _keep_if_best(units, plan, best)


@kernel
def _keep_if_best(units: Units, plan: Plan, best: Best) -> None:
    tally, imbalance = plan.tally[0], 0.0
    for territory in range(len(plan.size) if tally.unbalanced else 0):
        imbalance += imbalance_of(units, plan, territory)
    closer = imbalance < best.merit[_IMBALANCE] * (1 - 1e-9)
    if not closer and imbalance > best.merit[_IMBALANCE] * (1 + 1e-9):
        return
    to_beat = np.inf if closer else best.merit[_COST] * (1 - 1e-7)
    cost = tally.cost if tally.snapped else np.inf
    if tally.limit < np.inf and imbalance == 0:
        cost = largest_extent(units, plan, to_beat)
    if closer or cost < to_beat:
        best.merit[_IMBALANCE], best.merit[_COST] = imbalance, cost
        for unit in range(len(plan.label)):
            best.label[unit] = plan.label[unit]
