"""What imbalance costs. Prices and penalties adapt to each territory, so that no setting depends on the data.

A price is a Lagrange multiplier: it passes a surplus on across many territories, which a penalty alone cannot do.
The penalty makes the last step into the tolerance.
"""

from typing import NamedTuple

import numpy as np

from partita.compiled import inlined, kernel
from partita.core.arrays import Floats
from partita.heuristics.rng import Stream, below
from partita.heuristics.territory.annealing.schedule import Schedule
from partita.heuristics.territory.plan import Plan, excess, is_away
from partita.heuristics.territory.units import MEDIAN, Units, is_sum

_TOLL = 0.7  # mean units added to any excess, so that a tiny one is not free
_BAND = 0.9  # the part of the tolerance inside which a price falls back to 0
_NEIGHBOUR_RATIO = 0.6


class Prices(NamedTuple):
    scale: Floats  # [territory]: about the pull on a unit at its border, which differs by far between town and country
    warmth: Floats  # [territory]: √scale
    price: Floats  # [territory, activity]: per mean unit's load
    penalty: Floats  # [territory, activity]: per mean unit's load outside the tolerance, in scales
    leaving: Floats  # the price of a unit away from home, and the penalty for one too many, in scales
    charge: float
    mean_size: float


class Terms(NamedTuple):
    """All that decides what more or less of one activity costs one territory."""

    deviation: float
    tolerance: float
    price: float
    penalty: float
    toll: float
    rate: float


def starting_prices(units: Units, p: int, schedule: Schedule) -> Prices:
    shape = (p, len(units.tolerance))
    penalty = np.full(shape, schedule.penalty)
    return Prices(
        np.zeros(p),
        np.zeros(p),
        np.zeros(shape),
        penalty,
        np.array([schedule.leaving, schedule.penalty]),
        schedule.charge,
        len(units.row) / p,
    )


@inlined
def balance_delta(units: Units, plan: Plan, prices: Prices, unit: int, target: int, partner: int) -> float:
    """Change in priced imbalance if `unit` moves to `target`, and `partner` (unless −1) the other way."""
    source, change = plan.label[unit], 0.0
    for activity in range(len(units.tolerance)):
        moved = units.load[unit, activity] - (units.load[partner, activity] if partner >= 0 else 0.0)
        change += load_delta(terms_of(units, plan, prices, target, activity), moved)
        change += load_delta(terms_of(units, plan, prices, source, activity), -moved)
    if units.most_moved >= 0:
        more = is_away(units, unit, target) - is_away(units, unit, source)
        more += is_away(units, partner, source) - is_away(units, partner, target) if partner >= 0 else 0
        change += leaving_delta(units, plan, prices, more, source, target)
    return change


@inlined
def leaving_delta(units: Units, plan: Plan, prices: Prices, more: float, first: int, second: int) -> float:
    """Change in cost if so many more units are away from home, by an exchange between two territories."""
    beyond = plan.tally[0].moved - units.most_moved
    cost = more * prices.leaving[0] + (max(0, beyond + more) - max(0, beyond)) * prices.leaving[1]
    return cost * prices.warmth[first] * prices.warmth[second]


@inlined
def terms_of(units: Units, plan: Plan, prices: Prices, territory: int, activity: int) -> Terms:
    return Terms(
        plan.load[territory, activity] - 1.0,
        units.tolerance[activity],
        prices.price[territory, activity] * prices.mean_size,
        prices.penalty[territory, activity] * prices.scale[territory] * prices.mean_size,
        _TOLL / prices.mean_size,
        units.rate[territory],
    )


@inlined
def load_delta(terms: Terms, added: float) -> float:
    before = abs(terms.deviation) - terms.tolerance
    after = abs(terms.deviation + added * terms.rate) - terms.tolerance
    worse = (after + terms.toll if after > 0 else 0.0) - (before + terms.toll if before > 0 else 0.0)
    return added * terms.price + worse * terms.penalty


@inlined
def far_cost(prices: Prices, territory: int) -> float:
    """The cost of one distance beyond the limit, per blame."""
    return prices.charge * prices.scale[territory]


@inlined
def rescale(units: Units, prices: Prices, territory: int, spread: float, memory: float) -> None:
    """Follow its extent. A square's area is 6 times its `spread` (mean squared distance to its middle)."""
    area = 6 * spread + 1e-10
    scale = np.sqrt(area) if units.objective == MEDIAN else area
    prices.scale[territory] = memory * prices.scale[territory] + (1 - memory) * scale


@kernel
def even_out_scales(units: Units, plan: Plan, prices: Prices, stream: Stream) -> None:
    """Keep each scale near those of its neighbours. A territory that shrank would otherwise lose all its say."""
    border = plan.tally[0].border
    for _ in range(len(plan.size) if border else 0):
        arc = plan.border[below(stream, border)]
        here, there = plan.label[units.tail[arc]], plan.label[units.head[arc]]
        prices.scale[here] = max(prices.scale[here], _NEIGHBOUR_RATIO * prices.scale[there])
    for territory in range(len(plan.size)):
        prices.warmth[territory] = np.sqrt(prices.scale[territory])


@kernel
def adapt(units: Units, plan: Plan, prices: Prices, schedule: Schedule, age: float) -> None:
    """Make each broken balance dearer and each kept one cheaper, within bounds that rise with `age`.

    `age` runs from 0 to 1, and on to 2 in overtime. Penalties that grow early would freeze the plan.
    """
    progress = min(age, 1.0)
    floor = schedule.penalty * 3.0 ** (progress * progress)
    ceiling = max(floor, schedule.severity**age * (1 + 9 * (age - progress)))
    growth = min(0.1, 30 / schedule.sweeps)
    decay = growth * (1 - progress) * (0.3 if is_sum(units) else 0.12)
    if units.most_moved >= 0:
        beyond = plan.tally[0].moved - units.most_moved
        drift = min(max((beyond + 0.5) / (0.05 * units.most_moved + 1), -1.0), 1.0)
        prices.leaving[0] = min(max(prices.leaving[0] * (1 + growth * drift), 1e-3), 30.0) if schedule.step else 0.0
        prices.leaving[1] = min(
            max(prices.leaving[1] * (1 + growth if beyond > 0 else 1 - decay), floor / 4), 3 * ceiling
        )
    for territory in range(len(plan.size)):
        for activity in range(len(units.tolerance)):
            outside = excess(units, activity, plan.load[territory, activity]) > 0
            penalty = prices.penalty[territory, activity] * (1 + growth if outside else 1 - decay)
            prices.penalty[territory, activity] = min(max(penalty, floor), ceiling)
            _step_price(units, plan, prices, schedule.step * prices.scale[territory], territory, activity)


@inlined
def _step_price(units: Units, plan: Plan, prices: Prices, step: float, territory: int, activity: int) -> None:
    """A subgradient step. The price moves while the load is outside the band, and stops at 0 on its way back."""
    band = _BAND * units.tolerance[activity]
    price = prices.price[territory, activity]
    deviation = min(max(plan.load[territory, activity] - 1.0, -band - 0.15), band + 0.15)
    rising = price + step * (deviation - band)
    falling = price + step * (deviation + band)
    prices.price[territory, activity] = max(rising, 0.0) + min(falling, 0.0)
