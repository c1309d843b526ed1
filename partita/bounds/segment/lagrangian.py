"""A lower bound from each customer's cheapest company.

In a segment of s, a customer pays half of s − 1 pairs, and so at least half of its s − 1 cheapest. Over all customers
the sum of 1 / s is p: that constraint is priced. Each pair may also be shared unequally, by a potential per customer,
which keeps everybody from choosing the same central ones. Subgradient steps improve the potentials.
"""

from collections.abc import Callable

import numpy as np

from partita.core.arrays import Floats, Ints
from partita.core.budget import Budget
from partita.problems.segment import SegmentProblem

_STEPS = 150
_ROUNDING = 2e-6  # of costs and potentials in single precision
_ROWS = 256


def company_bounds(problem: SegmentProblem, target: float, budget: Budget, on_bound: Callable[[float], None]) -> None:
    """Report rising bounds. `target` is the value of a good answer."""
    halves = problem.cost_matrix(budget.exhausted)
    least, most = problem.sizes
    halves /= 2
    np.fill_diagonal(halves, np.inf)
    width = min(most - 1, 5 * problem.n // (2 * problem.p) + 5)
    potential = np.zeros(problem.n, np.float32)
    best, step = 0.0, 0.5
    for _ in range(min(_STEPS, budget.iterations or _STEPS) if width else 0):
        if (company := _cheapest(halves, potential, width, budget)) is None:
            return
        bound, sizes = _best_sizes(company[1], problem.p, least, most)
        bound -= _ROUNDING * (target + float(np.abs(potential).max() * sizes.sum()))
        best, step = (bound, step) if bound > best else (best, step * 0.7)
        on_bound(best)
        taken = np.arange(width) < sizes[:, None] - 1
        slope = np.bincount(company[0][taken], minlength=problem.n) - taken.sum(axis=1)
        if not slope.any() or step < 0.01:
            return
        potential += (step * min(target - bound, 0.3 * target) / (slope @ slope) * slope).astype(np.float32)


def _cheapest(halves: Floats, potential: Floats, width: int, budget: Budget) -> tuple[Ints, Floats] | None:
    """By [customer, rank]: its cheapest company, and its share of each pair."""
    company = np.zeros((len(halves), width), np.int32)
    shares = np.zeros((len(halves), width))
    for first in range(0, len(halves), _ROWS):
        if budget.exhausted():
            return None
        rows = slice(first, first + _ROWS)
        block = halves[rows] + potential
        chosen = np.argpartition(block, width - 1, axis=1)[:, :width]
        company[rows] = np.take_along_axis(chosen, np.take_along_axis(block, chosen, 1).argsort(axis=1), 1)
        shares[rows] = np.take_along_axis(block, company[rows], 1) - potential[rows, None].astype(float)
    return company, shares


def _best_sizes(shares: Floats, p: int, least: int, most: int) -> tuple[float, Ints]:
    """The bound at the best price, and the size that each customer then picks.

    Going from size k to k + 1 costs the k-th share, and saves price / (k (k + 1)). Company beyond the width listed
    costs at least the last share.
    """
    n, width = shares.shape
    k = np.arange(1, width + 1)
    last = shares[:, -1]
    rows = np.arange(n)
    paid = np.column_stack([np.zeros(n), shares.cumsum(axis=1)])
    worth = shares * (k * (k + 1))

    def sizes_at(price: float) -> Ints:
        listed = 1 + (worth < price).sum(axis=1)
        beyond = np.floor(0.5 + np.sqrt(0.25 + price / np.maximum(last, 1e-30 * price + 1e-300)))
        return np.where(listed > width, np.maximum(beyond, listed), listed).clip(least, most).astype(np.int64)

    low = 0.0
    high = max(float(last.max()), 1e-30) * most**2 * 2
    for _ in range(40):
        middle = high / 16 if low == 0 else (low * high) ** 0.5
        low, high = (middle, high) if (1 / sizes_at(middle)).sum() > p else (low, middle)
        if high < 1.001 * low:
            break
    sizes = sizes_at(high)
    within = np.minimum(sizes - 1, width)
    return float((paid[rows, within] + (sizes - 1 - within) * last + high / sizes).sum() - high * p), sizes
