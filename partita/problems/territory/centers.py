"""The evaluator's choice of a territory's centre, and its cost around it."""

import numpy as np

from partita.core.arrays import Floats, Ints
from partita.problems.territory.data import TerritoryData

_DISTANCES_AT_ONCE = 500_000


def center_and_cost(problem: TerritoryData, members: Ints, base: int = -1) -> tuple[int, float]:
    """A territory's centre, which is its `base` or else its best unit, and its term of the objective.

    For `diameter` the best unit is that of `center`. A pair that has no route adds nothing: it is a violation.
    """
    if base >= 0:
        center, cost = base, float(_costs(problem, members, problem.sites.distances(members, np.array([base])))[0])
    elif problem.space.lacks_routes:
        center, cost = _best_reached(problem, members)
    else:
        center, cost = _best_unit(problem, members, sign=1)
    if problem.objective == "diameter":
        _, cost = _best_unit(problem, members, sign=-1)
    return center, cost


def _costs(problem: TerritoryData, members: Ints, distances: Floats) -> Floats:
    """The territory's cost around each of some centres, from the distances by [member, centre]."""
    if problem.sites.lacks_routes:
        distances = np.where(np.isinf(distances), 0.0, distances)
    return problem.weights[members] @ distances**problem.power if problem.is_sum else distances.max(axis=0)


def _best_reached(problem: TerritoryData, members: Ints) -> tuple[int, float]:
    """The cheapest of the members that most others have a route to, with its cost."""
    distances = problem.space.distances(members, members)
    costs = _costs(problem, members, distances)
    best = np.lexsort((costs, np.isinf(distances).sum(axis=0)))[0]
    return int(members[best]), float(costs[best])


def _best_unit(problem: TerritoryData, members: Ints, sign: int) -> tuple[int, float]:
    """The member whose cost as the centre is least (sign 1) or greatest (sign −1), with that cost.

    A cost is a norm of the distances to the centre, raised to `power`. By the triangle inequality, moving the centre
    by d changes that norm by at most d · `rate`. That rules out most members of a large territory without trying them.
    """
    weights, root = problem.weights[members], 1 / problem.power
    rate = weights.sum() ** root if problem.is_sum else 1.0
    batch = max(1, _DISTANCES_AT_ONCE // len(members))
    untried = np.arange(len(members))
    hope = np.full(len(members), -np.inf)
    best, best_cost = 0, sign * np.inf
    while len(untried):
        tried, untried = untried[:batch], untried[batch:]
        distances = problem.space.distances(members, members[tried])
        costs = _costs(problem, members, distances)
        if sign * costs[at := np.argmin(sign * costs)] < sign * best_cost:
            best, best_cost = tried[at], costs[at]
        if problem.space.matrix is None and len(untried):  # a user's matrix need not obey the inequality
            hope = np.maximum(hope, (sign * costs**root - rate * distances).max(axis=1))
            untried = untried[hope[untried] < sign * best_cost**root]
            untried = untried[np.argsort(hope[untried], kind="stable")]
    return int(members[best]), float(best_cost)
