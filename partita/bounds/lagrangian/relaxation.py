"""The relaxation as an object: raise its bound, and ask what each decision would add to it."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from partita.bounds.lagrangian.costs import Costs
from partita.bounds.lagrangian.knapsack import empty_knapsack
from partita.bounds.lagrangian.subproblem import FREE, OPEN, SHUT, Market
from partita.bounds.lagrangian.volume import BOUND, STEP, Ascent, appraise, ascend
from partita.core.arrays import Bools, Floats, Ints
from partita.core.budget import Budget

_ROUNDING = 1e-12  # of the sum of prices: more than a bound's own rounding error
_LEAST_STEP = 2e-4
_STEPS_AT_ONCE = 25


class Penalties(NamedTuple):
    """A bound, and what forcing a decision adds to it."""

    bound: float
    opening: Floats  # [centre]
    shutting: Floats  # [centre]
    joining: Floats  # [centre, unit]: beyond opening the centre; empty unless asked for


def step_scale(price: Floats) -> Floats:
    """How far each price moves in a step, against the others: by its size, but never not at all."""
    return np.maximum(price, 0.02 * np.abs(price).mean() + 1e-300)


class Relaxation:
    """Opens `p` centres. `price` is a first guess at what each unit costs, and sets the scale of its steps."""

    def __init__(self, costs: Costs, p: int, price: Floats, first_choice: Ints) -> None:
        n, centers = len(price), len(costs.table) or len(price)
        scale = step_scale(price)
        self.costs, self.p = costs, p
        self._market = Market(
            price=price.copy(),
            top_price=np.zeros(-(-n // costs.block)),
            status=np.full(centers, FREE, np.int8),
            dual=np.zeros((centers, len(costs.low))),
            value=np.zeros(centers),
            margin=0.3 * (scale if costs.own else np.full(centers, scale.mean())),
            chosen=np.resize(first_choice, p).astype(np.int64),
            cover=np.zeros(n),
            scratch=np.zeros(costs.block),
        )
        self._ascent = Ascent(price.copy(), scale, np.zeros(n), np.zeros(centers), np.array([-np.inf, 0.1, 0.0]))
        self._sack = empty_knapsack(n, len(costs.low))
        self.status, self.multipliers, self.opened = self._market.status, self._ascent.price, self._ascent.opened

    @property
    def bound(self) -> float:
        """Proven for the centres that `status` allows."""
        return float(self._ascent.state[BOUND]) - _ROUNDING * float(np.abs(self.multipliers).sum())

    @property
    def chosen(self) -> Ints:
        """The centres of the latest step."""
        return self._market.chosen.copy()

    def restart(self, status: Ints, price: Floats, step: float) -> None:
        self.status[:], self.multipliers[:], self._ascent.state[:] = status, price, (-np.inf, step, 0)

    def step(self, target: float, enough: float, steps: int, patience: int, stop: Bools) -> None:
        ascend(self.costs, self._market, self._sack, self._ascent, float(target), float(enough), steps, patience, stop)

    def at(self, price: Floats, stop: Bools) -> tuple[float, Floats]:
        """A bound on the cost less the price of what the centres take at these prices, and each unit's cover."""
        self.restart(self.status, price, 0.0)
        self.step(0.0, math.inf, 1, 1, stop)
        return self.bound - float(price.sum()), self._market.cover

    def converge(
        self,
        budget: Budget,
        target: float,
        enough: float = math.inf,
        steps: int = 5000,
        patience: int = 10,
        on_bound: Callable[[float], None] = lambda _: None,
    ) -> None:
        """Step toward `target` until the bound is `enough` or stands still, or the steps or the time run out."""
        state = self._ascent.state
        with budget.alarm() as stop:
            for done in range(0, steps, _STEPS_AT_ONCE):
                self.step(target, enough, min(_STEPS_AT_ONCE, steps - done), patience, stop)
                on_bound(self.bound)
                if stop[0] or state[BOUND] >= min(enough, target) or state[STEP] < _LEAST_STEP:
                    return

    def penalties(self, cutoff: float, with_units: bool = False) -> Penalties:
        """At the best prices. Figures that take the bound beyond `cutoff` may be understated."""
        market, free = self._market, self.status == FREE
        self._ascent.state[BOUND], step = -np.inf, self._ascent.state[STEP]
        opened = self.opened.copy()
        self.step(cutoff, math.inf, 1, 1, np.zeros(1, bool))
        self.opened[:], self._ascent.state[STEP] = opened, step
        joining = np.full((len(free), len(self.multipliers)) if with_units else (0, 0), np.inf)
        if self.bound >= cutoff:
            return Penalties(self.bound, np.zeros(len(free)), np.zeros(len(free)), joining)
        appraise(self.costs, market, self._sack, market.value[market.chosen].max() + cutoff - self.bound, joining)
        wanted = self.p - np.count_nonzero(self.status == OPEN)
        ranked = np.append(np.sort(market.value[free]), np.inf)
        total = self.multipliers.sum() + market.value[self.status == OPEN].sum() + ranked[:wanted].sum()
        if math.isnan(total):
            raise ArithmeticError("The prices of the relaxation are not numbers.")
        if total == np.inf:
            return Penalties(np.inf, np.zeros(len(free)), np.zeros(len(free)), joining)
        usable = free & (market.value < np.inf)
        opening = np.where(self.status == OPEN, 0.0, np.inf)
        shutting = np.where(self.status == OPEN, np.inf, 0.0)
        opening[usable] = np.maximum(market.value[usable] - ranked[wanted - 1], 0) if wanted else np.inf
        shutting[usable] = np.maximum(ranked[wanted] - market.value[usable], 0)
        return Penalties(total - _ROUNDING * np.abs(self.multipliers).sum(), opening, shutting, np.maximum(joining, 0))

    def fix_centers(self, cutoff: float) -> float:
        """Open and shut the centres on which all answers below `cutoff` agree. Returns the bound."""
        bound, opening, shutting, _ = self.penalties(cutoff)
        if bound < cutoff:
            self.status[(bound + shutting >= cutoff) & (self.status == FREE)] = OPEN
            self.status[(bound + opening >= cutoff) & (self.status == FREE)] = SHUT
        return bound
