"""The plain evaluator of territory plans. It follows the definitions, and shares no code with any search."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from partita.core.arrays import Floats, Ints, groups
from partita.core.errors import count, listing
from partita.core.graph import components
from partita.problems.base import Evaluation
from partita.problems.territory.balance import SLACK
from partita.problems.territory.data import TerritoryData

_DISTANCES_AT_ONCE = 500_000


@dataclass(frozen=True, eq=False)
class Territory:
    """One territory of a plan, measured."""

    label: Any
    members: Ints
    center: int
    cost: float
    pieces: int
    deviations: Floats
    """total / target − 1, for each activity."""


def evaluate(problem: TerritoryData, labels: pd.Series) -> Evaluation:
    """The value of a plan and the rules that it breaks."""
    territories = measure(problem, labels)
    costs = [territory.cost for territory in territories]
    violations = []
    if len(missing := labels.index[labels.isna()]):
        violations.append(f"No territory is given for {count(len(missing), 'unit')}: {listing(missing)}.")
    if len(territories) != problem.p:
        violations.append(f"The plan has {count(len(territories), 'territory', 'territories')}, not {problem.p}.")
    for territory in territories:
        violations += _violations(problem, territory)
    deviations = np.abs([territory.deviations for territory in territories]).reshape(
        len(territories), len(problem.activities)
    )
    reached = dict(zip((a.name for a in problem.activities), deviations.max(axis=0, initial=0).tolist(), strict=True))
    figures = {
        "tolerance_reached": reached,
        "infeasibility": float(np.maximum(deviations - problem.tolerances - SLACK, 0).sum()),
    }
    if rules := problem.side_constraints:
        numbers = rules.numbers(labels)
        violations += rules.violations(numbers, problem.roster.ids)
        figures |= {"moved": int(rules.moved(numbers).sum())} if rules.has_start else {}
    objective = sum(costs) if problem.is_sum else max(costs, default=0.0)
    return Evaluation(float(objective), tuple(violations), figures)


def measure(problem: TerritoryData, labels: pd.Series) -> list[Territory]:
    """The territories of a plan, in the order of their labels."""
    numbers, names = pd.factorize(labels, sort=True)
    tails, heads = problem.edges.T
    piece = components(problem.n, problem.edges[numbers[tails] == numbers[heads]])
    shares = np.ones(len(names))
    bases = np.full(len(names), -1)
    if rules := problem.side_constraints:
        known = rules.numbers(names)
        shares = np.append(rules.shares, rules.usual_share)[known]
        bases = np.append(rules.bases, -1)[known]
    territories = []
    for members in groups(numbers):
        if (number := numbers[members[0]]) >= 0:
            center, cost = center_and_cost(problem, members)
            if bases[number] >= 0:
                center = bases[number]
                cost = cost if problem.objective == "diameter" else _costs(problem, members, bases[[number]])[0][0]
            deviations = problem.loads[members].sum(axis=0) / shares[number] - 1
            territories.append(Territory(names[number], members, center, cost, len(set(piece[members])), deviations))
    return territories


def center_and_cost(problem: TerritoryData, members: Ints) -> tuple[int, float]:
    """A territory's best centre, and its term of the objective. For `diameter` the centre is that of `center`."""
    center, cost = _best_unit(problem, members, sign=1)
    if problem.objective == "diameter":
        _, cost = _best_unit(problem, members, sign=-1)
    return center, cost


def _costs(problem: TerritoryData, members: Ints, centers: Ints) -> tuple[Floats, Floats]:
    """The territory's cost around each of the centres, and the distances by [member, centre]."""
    distances = problem.space.distances(members, centers)
    return problem.weights[members] @ distances**problem.power if problem.is_sum else distances.max(axis=0), distances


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
        costs, distances = _costs(problem, members, members[tried])
        if sign * costs[at := np.argmin(sign * costs)] < sign * best_cost:
            best, best_cost = tried[at], costs[at]
        if problem.space.matrix is None and len(untried):  # a user's matrix need not obey the inequality
            hope = np.maximum(hope, (sign * costs**root - rate * distances).max(axis=1))
            untried = untried[hope[untried] < sign * best_cost**root]
            untried = untried[np.argsort(hope[untried], kind="stable")]
    return int(members[best]), float(best_cost)


def _violations(problem: TerritoryData, territory: Territory) -> list[str]:
    found = []
    if territory.pieces > 1:
        found.append(f"Territory {territory.label} is not connected: it has {territory.pieces} pieces.")
    for activity, deviation in zip(problem.activities, territory.deviations, strict=True):
        if abs(deviation) > activity.tolerance + SLACK:
            found.append(
                f"Territory {territory.label}: {activity.name} is {abs(deviation):.2%} "
                f"{'above' if deviation > 0 else 'below'} target, beyond the ±{100 * activity.tolerance:g}% allowed."
            )
    return found
