"""Set partitioning by column generation.

The master is kept in its dual form, so that a new segment is a new constraint, and the prices can be held in a box. For
any prices, their sum less p times the largest profit of a segment is a bound. A better answer can only consist of
segments whose profit is within the gap of the largest, and those are few enough to list.
"""

from collections.abc import Callable

import numpy as np
import pyomo.environ as pyo

from partita.bounds.segment.pricing import Pricing
from partita.core.arrays import Bools, Floats, Ints
from partita.core.budget import Run
from partita.models.formulations.set_partitioning import chosen_sets, set_partitioning
from partita.models.solvers import Session
from partita.problems.segment import SegmentProblem

_TINY = 1e-7  # costs are scaled so that a customer's is about 1
_MOST_LISTED = 60_000


class Columns:
    """Starts from a good answer. If the relaxation is tight, each price lies between the customer's two best costs."""

    def __init__(self, problem: SegmentProblem, labels: Ints, value: float) -> None:
        everybody = np.arange(problem.n)
        self.p = problem.p
        self.unit = value / problem.n
        self.costs = problem.pair_costs(everybody, everybody) / self.unit
        np.fill_diagonal(self.costs, 0)
        self.pricing = Pricing(self.costs, *problem.sizes)
        self._segments = labels == np.arange(problem.p)[:, None]
        table = self._segments @ self.costs
        own = table[labels, everybody]
        other = np.where(self._segments, np.inf, table).min(axis=0)
        self._box = np.sort([own, np.minimum(other, own + table.max())], axis=0)
        self._starts = np.vstack([self._segments, np.eye(problem.n, dtype=bool)])
        self._known = set[bytes]()
        self._sets = list[Bools]()
        self._set_costs = list[float]()
        self.model = model = pyo.ConcreteModel("prices")
        model.price = pyo.Var(everybody.tolist())
        model.profit = pyo.Var()
        model.objective = pyo.Objective(expr=problem.p * model.profit - pyo.quicksum(model.price.values()))
        model.at_most_the_largest = pyo.ConstraintList()
        self._session = Session(model)
        self.prices = own
        self.largest = np.inf
        self.bound = -np.inf
        self._add(self._segments)

    def converge(self, run: Run, cutoff: float, on_bound: Callable[[float], None]) -> bool:
        """Raise the bound until it reaches `cutoff` or is that of the relaxation. Returns whether it did so in time."""
        margin, last = 0.0, -np.inf
        with run.budget.alarm() as stop:
            while self._solve_within(margin, run, stop, on_bound):
                if self.bound * self.unit >= cutoff or self.bound < last + _TINY:
                    return True
                margin, last = 0.03 + 2 * margin, self.bound
        return False

    def close(self, run: Run, cutoff: float) -> tuple[bool, Ints | None]:
        """Whether all answers below `cutoff` were gone through, and the best of them if there is one."""
        with run.budget.alarm() as stop:
            threshold = self.largest - (cutoff / self.unit - self.bound) - _TINY
            listed = self.pricing.above(self.prices, threshold, _MOST_LISTED, stop, rising=False)
        if listed is None or not listed.any(axis=0).all():
            return listed is not None, None
        sets = [np.flatnonzero(inside) for inside in listed]
        model = set_partitioning(len(self.prices), self.p, sets, 100 * self._cost(listed))
        outcome = Session(model).solve(run, cutoff=100 * cutoff / self.unit)
        return outcome.finished, None if outcome.objective is None else chosen_sets(model, sets)

    def _solve_within(self, margin: float, run: Run, stop: Bools, on_bound: Callable[[float], None]) -> bool:
        for price, low, high in zip(self.model.price.values(), *self._box, strict=True):
            price.bounds = (low - margin, high + margin)
        centre, estimate = self._box.mean(axis=0), -np.inf
        while (outcome := self._session.solve(run)).status == "optimal":
            corner = np.array([price.value for price in self.model.price.values()])
            profit = self.model.profit.value
            for pull in (0.1, 0.3, 1.0):  # corners of the master swing wildly: ask nearer to the best prices so far
                prices = centre + pull * (corner - centre)
                found = self.pricing.improved(np.vstack([self._starts, self._sets[-len(corner) :]]), prices, stop)
                if stop[0]:
                    return False
                if (value := prices.sum() - self.p * self._largest_known(found, prices)) > estimate:
                    centre, estimate = prices, value
                if added := self._add(found[self.pricing.profit(found, corner) > profit + _TINY]):
                    break
            assert outcome.objective is not None
            if added and estimate < -outcome.objective - _TINY:
                continue
            largest = self._largest_known(found, centre)
            if (better := self.pricing.above(centre, largest, 50, stop, rising=True)) is None:
                return False
            added += self._add(better)
            largest = self._largest_known(better, centre)
            if (estimate := centre.sum() - self.p * largest) > self.bound:
                self.prices, self.largest, self.bound = centre, largest, estimate
                on_bound(self.bound * self.unit)
            if not added or estimate >= -outcome.objective - _TINY:
                return True
        return False

    def _largest_known(self, found: Bools, prices: Floats) -> float:
        known = np.array(self._sets) @ prices - self._set_costs
        return float(self.pricing.profit(found, prices).max(initial=known.max()))

    def _cost(self, sets: Bools) -> Floats:
        return -self.pricing.profit(sets, np.zeros(sets.shape[1]))

    def _add(self, sets: Bools) -> int:
        before, model = len(self._known), self.model
        for inside, cost in zip(sets, self._cost(sets).tolist(), strict=True):
            if inside.tobytes() not in self._known:
                self._known.add(inside.tobytes())
                self._sets.append(inside)
                self._set_costs.append(cost)
                paid = pyo.quicksum(model.price[i] for i in np.flatnonzero(inside).tolist())
                model.at_most_the_largest.add(paid - model.profit <= cost)
        return len(self._known) - before
