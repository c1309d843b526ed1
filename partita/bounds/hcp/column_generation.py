"""A lower bound by column generation over clusterings.

    bound = Σ_k duals[k] − G · (the largest profit of a clustering).

An answer costs Σ duals less what its G groups gain by their clusterings, so any duals give a bound: it is the
Lagrangian of "each person is in one group". The master problem is smoothed, and L-BFGS fits the duals to the column
pool, to which short searches add. Only a complete search for the largest profit gives a bound, and it grows steeply
with the duals. So they are capped, and the cap rises for as long as there is time.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import Bounds, minimize
from threadpoolctl import threadpool_limits

from partita.bounds.hcp.column_pool import ColumnPool
from partita.bounds.hcp.pricing import MOST_OBJECTS
from partita.core.arrays import Bools, Floats, Ints
from partita.core.budget import Run
from partita.problems.hcp import HCPProblem

_MOST_ENTRIES = 20_000_000  # of the matrices, which are copied twice
_CAPS = 2 ** (np.arange(12) * 2 / 3)  # in usual dissimilarities
_SMOOTHINGS = np.geomspace(0.05, 0.003, len(_CAPS))  # sharper as the duals near their best
_ROUNDS, _STEPS = 20, 200  # of exploring per cap, and of L-BFGS per round
_CLIMBS, _NODES_PER_CLIMB = 30, 5_000  # the dearer a complete search, the more it pays to prepare it
_NODES_PER_ITERATION = 5_000  # which end a repeatable run


def difficulty(problem: HCPProblem, value: float) -> float:
    """How high duals must be on average to prove an answer of this value, in units. Infinite for too large a case."""
    small = len(problem.objects) <= MOST_OBJECTS and problem.matrices.size <= _MOST_ENTRIES
    return value / (_unit(problem) * problem.n) if small else np.inf


def column_bounds(
    problem: HCPProblem,
    answer: tuple[Ints, Ints],
    run: Run,
    known: Callable[[], float],
    on_bound: Callable[[float], None],
) -> None:
    """Report ever higher bounds, from a good answer. Duals that cannot beat the bound `known` are passed over."""
    groups, median_of = answer
    order, unit = np.argsort(groups, kind="stable"), _unit(problem)
    nodes = 2**62 if run.budget.iterations is None else run.budget.iterations * _NODES_PER_ITERATION
    duals: Floats = np.ones(problem.n)
    climbs = _CLIMBS

    def bound(profit: float) -> float:
        return float(duals.sum() - problem.groups * profit) * unit

    with run.budget.alarm() as stop, threadpool_limits(1, "blas"):  # its idle threads would spin on the search's cores
        pool = ColumnPool(problem.matrices[order] / unit, problem.clusters[order], run.seed, stop)
        pool.add(median_of.astype(np.int64))
        for cap, smoothing in zip(_CAPS, _SMOOTHINGS, strict=True):
            for _ in range(_ROUNDS):
                duals = _fitted(pool, problem.groups, duals, cap, smoothing, stop)
                before = pool.largest_profit(duals)
                pool.explore(duals, climbs, before - smoothing)
                if (largest := pool.largest_profit(duals)) < before + smoothing:
                    break
            if bound(largest) > known():
                profit, left = pool.exhaust(duals, nodes)
                if not left:
                    return
                on_bound(bound(profit))
                climbs, nodes = _CLIMBS + (nodes - left) // _NODES_PER_CLIMB, left


def _unit(problem: HCPProblem) -> float:
    """The mean of the dissimilarities that are not 0."""
    return float(problem.matrices.sum() / max(1, np.count_nonzero(problem.matrices))) or 1.0


def _fitted(pool: ColumnPool, groups: int, start: Floats, cap: float, smoothing: float, stop: Bools) -> Floats:
    def loss(duals: Floats) -> tuple[float, Floats]:
        if stop[0]:
            return 0.0, np.zeros_like(duals)
        profit, gradient = pool.soft_profit(duals, smoothing)
        return groups * profit - duals.sum(), groups * gradient - 1

    return minimize(loss, start, jac=True, bounds=Bounds(-np.inf, cap), options={"maxiter": _STEPS}).x
