"""A lower bound by column generation over clusterings.

For any prices on people, their sum less G times the largest profit of a clustering is a bound. Prices are fitted to a
pool of clusterings, and short searches add to the pool. Only a complete search for the largest profit gives a bound,
and it grows steeply with the prices. So they are capped, and the cap rises for as long as there is time.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import Bounds, minimize
from threadpoolctl import threadpool_limits

from partita.bounds.hcp.column_pool import Pool
from partita.bounds.hcp.pricing import MOST_OBJECTS
from partita.core.arrays import Bools, Floats, Ints
from partita.core.budget import Run
from partita.problems.hcp import HCPProblem

_MOST_ENTRIES = 20_000_000
_CAPS = 2 ** (np.arange(12) * 2 / 3)  # in units
_BLURS = np.geomspace(0.05, 0.003, len(_CAPS))
_ROUNDS, _STEPS = 20, 200  # of exploring per cap, and of L-BFGS per round
_CLIMBS, _NODES_PER_CLIMB = 30, 5_000  # the dearer a complete search, the more it pays to prepare it
_NODES_PER_ITERATION = 5_000


def difficulty(problem: HCPProblem, value: float) -> float:
    """How high prices must be on average to prove an answer of this value, in units. Infinite for too large a case."""
    small = len(problem.objects) <= MOST_OBJECTS and problem.matrices.size <= _MOST_ENTRIES
    return value / (_unit(problem) * problem.n) if small else np.inf


def column_bounds(
    problem: HCPProblem,
    answer: tuple[Ints, Ints],
    run: Run,
    known: Callable[[], float],
    on_bound: Callable[[float], None],
) -> None:
    """Report ever higher bounds, from a good answer. Prices that cannot beat the bound `known` are passed over."""
    groups, median_of = answer
    order, unit = np.argsort(groups, kind="stable"), _unit(problem)
    nodes = 2**62 if run.budget.iterations is None else run.budget.iterations * _NODES_PER_ITERATION
    prices: Floats = np.ones(problem.n)
    climbs = _CLIMBS

    def bound(profit: float) -> float:
        return float(prices.sum() - problem.groups * profit) * unit

    with run.budget.alarm() as stop, threadpool_limits(1, "blas"):  # its idle threads would spin on the search's cores
        pool = Pool(problem.matrices[order] / unit, problem.clusters[order], run.seed, stop)
        pool.add(median_of.astype(np.int64))
        for cap, blur in zip(_CAPS, _BLURS, strict=True):
            for _ in range(_ROUNDS):
                prices = _fitted(pool, problem.groups, prices, cap, blur, stop)
                before = pool.largest_profit(prices)
                pool.explore(prices, climbs, before - blur)
                if (largest := pool.largest_profit(prices)) < before + blur:
                    break
            if bound(largest) > known():
                profit, left = pool.exhaust(prices, nodes)
                if not left:
                    return
                on_bound(bound(profit))
                climbs, nodes = _CLIMBS + (nodes - left) // _NODES_PER_CLIMB, left


def _unit(problem: HCPProblem) -> float:
    """The mean of the dissimilarities that are not 0."""
    return float(problem.matrices.sum() / max(1, np.count_nonzero(problem.matrices))) or 1.0


def _fitted(pool: Pool, groups: int, start: Floats, cap: float, blur: float, stop: Bools) -> Floats:
    def loss(prices: Floats) -> tuple[float, Floats]:
        if stop[0]:
            return 0.0, np.zeros_like(prices)
        profit, gradient = pool.soft_profit(prices, blur)
        return groups * profit - prices.sum(), groups * gradient - 1

    return minimize(loss, start, jac=True, bounds=Bounds(-np.inf, cap), options={"maxiter": _STEPS}).x
