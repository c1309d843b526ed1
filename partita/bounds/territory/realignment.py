"""A bound on `median` and `inertia` that keeps a planner's demands.

Each named territory chooses its own centre and units, within its share and without those pinned elsewhere. Prices lead
the territories to cover every unit once, and a bonus on today's units leads them to keep enough of those.
"""

from collections.abc import Callable

import numpy as np

from partita.bounds.lagrangian import Relaxation
from partita.bounds.lagrangian.dual import OPEN
from partita.bounds.lagrangian.volume import step_scale
from partita.core.arrays import Bools, Floats
from partita.core.budget import Budget
from partita.problems.territory.balance import band
from partita.problems.territory.subproblem import Subproblem

_MOST_PAIRS = 100_000  # of unit and name: a step costs as much as a plain one for each name
_FIRST_STEP, _LEAST_STEP, _PATIENCE = 0.1, 2e-4, 10
_MOST_SHARE = 0.3  # of a new subgradient in the direction
_BONUS_SCALE = 0.3  # of a mean price
_ROUNDING = 1e-12


def names_matter(instance: Subproblem) -> bool:
    """Whether there are demands that the plain relaxation drops, in a case small enough to keep them."""
    demands = instance.problem.demands
    if demands is None or instance.n * len(demands.names) > _MOST_PAIRS:
        return False
    pinned = np.count_nonzero(demands.pins >= 0) > np.count_nonzero(demands.bases >= 0)
    return bool(demands.most_moved is not None or pinned or np.ptp(demands.shares))


class NamedRelaxation:
    """For a problem that has a valid plan. Its multipliers are the prices of the units, and then the bonus."""

    def __init__(self, instance: Subproblem, plain: Relaxation) -> None:
        demands, costs, price = instance.problem.demands, plain.costs, plain.multipliers
        assert demands is not None
        names, pins = np.arange(len(demands.names))[:, None], demands.pins[instance.members]
        scale = step_scale(price)
        self._p, self._required = instance.p, demands.required
        self._scale, self._multipliers = np.append(scale, _BONUS_SCALE * scale.mean()), np.append(price, 0.0)
        self._today = demands.start[instance.members] == names
        self._barred = (pins >= 0) & (pins != names)
        self._must_stay = 0 if demands.most_moved is None else int(self._today.sum()) - demands.most_moved
        self._territories = []
        for share, base in zip(demands.shares, demands.bases, strict=True):
            low, high, limits = costs.low.copy(), costs.high.copy(), share * band(instance.problem.tolerances)
            low[: len(limits)], high[: len(limits)] = limits.T
            territory = Relaxation(costs._replace(low=low, high=high), 1, scale, np.zeros(1, np.int64))
            territory.status[instance.members == base] = OPEN
            self._territories.append(territory)

    def converge(self, budget: Budget, target: float, steps: int, on_bound: Callable[[float], None]) -> None:
        """Step toward `target` by the volume algorithm, until the bound stands still or the steps or time run out."""
        scale, step, failures = self._scale, _FIRST_STEP, 0
        best, direction = -np.inf, np.zeros_like(scale)
        trial = self._multipliers
        with budget.alarm() as stop:
            for _ in range(steps):
                bound, slope = self._evaluate(trial, stop)
                if stop[0]:
                    return
                turn = slope - direction
                shortening = -(scale @ (turn * direction)) / (scale @ turn**2 + 1e-300)
                direction += turn * (1 if best == -np.inf else np.clip(shortening, _MOST_SHARE / 10, _MOST_SHARE))
                if bound > best:
                    best, self._multipliers, step, failures = bound, trial, min(2.0, 1.1 * step), 0
                    on_bound(best)
                elif (failures := failures + 1) == _PATIENCE:
                    step, failures = 0.6 * step, 0
                heading = np.append(direction[:-1], direction[-1] if self._multipliers[-1] else max(direction[-1], 0))
                if step < _LEAST_STEP or best >= target or np.abs(heading).max() < 1e-6:
                    return
                trial = self._multipliers + step * (target - best) / (scale @ heading**2) * scale * heading
                trial[-1] = max(trial[-1], 0.0)

    def _evaluate(self, multipliers: Floats, stop: Bools) -> tuple[float, Floats]:
        """The bound and a subgradient."""
        price, bonus = multipliers[:-1], multipliers[-1]
        offers = np.where(self._barred, -self._scale.sum(), price + bonus * self._today)
        choices = [territory.at(offer, stop) for territory, offer in zip(self._territories, offers, strict=True)]
        values, covers = map(np.array, zip(*choices, strict=True))
        used = np.lexsort((values, ~self._required))[: self._p]
        slope = np.append(1 - covers[used].sum(axis=0), self._must_stay - (covers * self._today)[used].sum())
        terms = np.concatenate([price, [bonus * self._must_stay], values[used]])
        return float(terms.sum() - _ROUNDING * np.abs(terms).sum()), slope
