"""A lower bound for more customers than a matrix can hold.

Every term is a squared distance in some Euclidean space; so are distances on the plane and on the sphere (Schoenberg).
The root of a set's cost is therefore at least the sum of the roots of its parts' costs. So cut the customers into
blocks, and let each block split into at most p parts with the least sum of roots. With R the total of those sums, p
segments cost at least R² / p, by the Cauchy-Schwarz inequality.

Within a block, each customer picks its own cheapest company, as in `bounds`.
"""

import numpy as np

from partita.core.arrays import Floats, Ints
from partita.core.budget import Budget
from partita.problems.segment import SegmentProblem

_PER_SEGMENT, _SMALLEST, _LARGEST = 30, 600, 3000  # customers in a block
_STEPS = 5
_ROUNDING = 1e-6  # of shares in single precision


def blocks_of(problem: SegmentProblem, rng: np.random.Generator) -> list[Ints]:
    size = min(max(_PER_SEGMENT * problem.p, _SMALLEST), _LARGEST)
    return np.array_split(rng.permutation(problem.n), -(-problem.n // size))


def least_roots(problem: SegmentProblem, block: Ints, budget: Budget) -> float:
    """A block's part of R. It takes one step however short the budget."""
    own_distances = problem.space is not None and problem.space.matrix is not None  # which may be anything
    costs = problem.feature_costs if own_distances else problem.pair_costs
    halves = costs(block, block).astype(np.float32) / 2
    halves = np.minimum(halves, halves.T)
    np.fill_diagonal(halves, 0)
    potential = np.zeros(len(block), np.float32)
    best = 0.0
    step = 0.3
    for _ in range(_STEPS):
        shares = halves + np.clip(potential - potential[:, None], -halves, halves)
        ranked = np.sort(shares, axis=1)[:, : 4 * len(block) // problem.p + 2]
        roots = np.sqrt(ranked.cumsum(axis=1, dtype=float) / np.arange(1, ranked.shape[1] + 1))
        bound, ranks = _best_ranks(roots, problem.p)
        best, step = (bound, step) if bound > best else (best, step / 2)
        if budget.exhausted() or not best:
            break
        potential += step * _ascent(shares, ranked, roots, ranks)
    return best * (1 - _ROUNDING)


def _best_ranks(roots: Floats, p: int) -> tuple[float, Ints]:
    """The bound at the best price on parts, and the rank of the last company that each customer then picks.

    A member of a part of t counts as 1 / t parts. The last rank stands for all sizes from there on.
    """
    m, width = roots.shape
    parts = np.append(1 / np.arange(1, width), 1 / m)
    low, high = 0.0, float(roots.max()) * width
    for _ in range(16):
        price = high / 8 if low == 0 else (low * high) ** 0.5
        low, high = (price, high) if parts[(roots + price * parts).argmin(axis=1)].sum() > p else (low, price)
        if high < 1.01 * low:
            break
    paid = roots + high * parts
    return float(paid.min(axis=1).sum()) - high * p, paid.argmin(axis=1)


def _ascent(shares: Floats, ranked: Floats, roots: Floats, ranks: Ints) -> Floats:
    """A customer that is picked more than it picks becomes dearer, in proportion to what it pays itself."""
    rows = np.arange(len(ranks))
    own = roots[rows, ranks]
    picked = shares <= ranked[rows, ranks][:, None]
    picks = 1 / np.maximum(own, own.mean() / 10 + 1e-30)
    wanted = (picks / picked.sum(axis=1)).astype(np.float32) @ picked
    return own**2 * (wanted - picks) / (wanted + picks)
