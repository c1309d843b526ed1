"""A lower bound for more customers than a matrix can hold: R² / p, where R is a sum over blocks of customers.

Every term is a squared distance in some Euclidean space; so are distances on the plane and on the sphere (Schoenberg,
1938). The root of a set's cost is therefore at least the sum of the roots of its parts' costs. So cut the customers
into blocks, and let each block split into at most p parts with the least sum of roots. With R the total of those sums,
p segments cost at least R² / p, by the Cauchy-Schwarz inequality.

By the same inequality, the root of a part of t is at least Σ_i √(the mean of the t least of share[i, ·]), with the
shares of `lagrangian` and share[i, i] = 0. A multiplier dualises Σ_i 1 / t(i) ≤ p.
"""

import numpy as np

from partita.bounds.segment.bisection import bisect_multiplier
from partita.core.arrays import Floats, Ints
from partita.core.budget import Budget
from partita.problems.segment import SegmentProblem
from partita.problems.segment.precise_costs import precise_costs

_PER_SEGMENT, _SMALLEST, _LARGEST = 30, 600, 3000  # customers in a block: larger ones are tighter, and slower
_STEPS, _FIRST_STEP = 5, 0.3  # of the potentials; a step halves whenever the bound does not rise
_LISTED_SIZES = 4  # neighbours are listed for parts of so many mean sizes
_LEAST_ROOT = 0.1  # of the mean root: a customer among its twins would otherwise outweigh all others
_PRECISION = 1e-2  # of the multiplier
_SINGLE_ROUNDING, _DOUBLE_ROUNDING = 1e-6, 1e-14  # of the shares, and of the terms in the multiplier, which cancel
_NEGLIGIBLE = 1e-30  # of the dearest pair: single precision loses digits not far below


def blocks_of(problem: SegmentProblem, rng: np.random.Generator) -> list[Ints]:
    """Random blocks, so that each holds some customers of every segment."""
    size = min(max(_PER_SEGMENT * problem.p, _SMALLEST), _LARGEST)
    return np.array_split(rng.permutation(problem.n), -(-problem.n // size))


def least_roots(problem: SegmentProblem, block: Ints, budget: Budget) -> float:
    """A block's part of R. It takes one step however short the budget."""
    own_distances = problem.space is not None and problem.space.matrix is not None  # which may be anything
    costs = precise_costs(problem, block, location=not own_distances)
    if not (unit := float(costs.max())):
        return 0.0
    halves = (costs / (2 * unit)).astype(np.float32)
    halves[halves < _NEGLIGIBLE] = 0
    halves = np.minimum(halves, halves.T)
    potential = np.zeros(len(block), np.float32)
    best, step = 0.0, _FIRST_STEP
    for _ in range(_STEPS):
        shares = halves + np.clip(potential - potential[:, None], -halves, halves)
        ranked = np.sort(shares, axis=1)[:, : _LISTED_SIZES * len(block) // problem.p + 2]
        roots = np.sqrt(ranked.cumsum(axis=1, dtype=float) / np.arange(1, ranked.shape[1] + 1))
        bound, ranks = _best_ranks(roots, problem.p)
        best, step = (bound, step) if bound > best else (best, step / 2)
        if budget.exhausted() or not best:
            break
        potential += step * _ascent(shares, ranked, roots, ranks)
    return best * unit**0.5 * (1 - _SINGLE_ROUNDING)


def _best_ranks(roots: Floats, p: int) -> tuple[float, Ints]:
    """The bound at the best multiplier, and the rank of the last neighbour that each customer then picks.

    A member of a part of t counts as 1 / t parts. The last rank stands for all sizes from there on.
    """
    m, width = roots.shape
    parts = np.append(1 / np.arange(1, width), 1 / m)
    multiplier = bisect_multiplier(
        lambda at: parts[(roots + at * parts).argmin(axis=1)].sum() > p, float(roots.max()) * width, _PRECISION
    )
    paid = roots + multiplier * parts
    return float(paid.min(axis=1).sum()) - multiplier * p * (1 + _DOUBLE_ROUNDING), paid.argmin(axis=1)


def _ascent(shares: Floats, ranked: Floats, roots: Floats, ranks: Ints) -> Floats:
    """A customer that is picked more than it picks becomes dearer, in proportion to what it pays itself."""
    rows = np.arange(len(ranks))
    own = roots[rows, ranks]
    picked = shares <= ranked[rows, ranks][:, None]
    picks = 1 / np.maximum(own, _LEAST_ROOT * own.mean() + _NEGLIGIBLE)
    wanted = (picks / picked.sum(axis=1)).astype(np.float32) @ picked
    return own**2 * (wanted - picks) / (wanted + picks)
