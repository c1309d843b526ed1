"""Each bound, fixing rule and proof for territories, run by itself from a poor incumbent."""

import math
from contextlib import ExitStack
from unittest.mock import patch

import numpy as np

from partita.hybrid.territory.effort import Effort
from partita.hybrid.territory.exact import proof_of
from partita.models.districting import bounds, listing
from partita.models.districting.fixing import pairs_below, pairs_within
from partita.models.districting.instance import Districting
from partita.models.districting.isolation import isolation_bound
from partita.models.districting.realigning import NamedRelaxation
from partita.models.relaxation import Relaxation, layout
from partita.models.relaxation.branching import Tree
from partita.models.relaxation.centers import OPEN, SHUT
from partita.problems.budget import Budget, Run
from tests.soak import draws
from tests.soak.claims import ROUNDING, assert_bound
from tests.soak.draws import pick
from tests.soak.maps import LARGEST, SUMS, RandomMap, solvable_map


def _as_if_large(rng):
    """At random, take the paths of large maps: distances from the points rather than from a table."""
    stack = ExitStack()
    if rng.random() < 0.4:
        stack.enter_context(patch.object(bounds, "MOST_TABULATED", 0))
        stack.enter_context(patch.object(layout, "_ONE_BLOCK", 0))
    return stack


def _instance(case):
    return Districting(case.problem(), np.arange(case.n), case.p)


def _dense(labels):
    return np.unique(labels, return_inverse=True)[1]


def _relaxed(rng, case, instance):
    """A relaxation after some steps toward a poor value, and a cutoff that some plans are just below."""
    relaxation = bounds.sum_relaxation(instance, _dense(case.poor_plan(rng)))
    finite = case.values[case.values < np.inf]
    cutoff = draws.poor_value(rng, finite) if len(finite) else float(instance.costs.sum())
    cutoff = pick(rng, cutoff, min(cutoff, case.optimum * (1 + 1e-4)))
    relaxation.converge(Budget(), cutoff, steps=pick(rng, 1, 20, 300, 300))
    return relaxation, cutoff, np.flatnonzero(case.values < cutoff * (1 - ROUNDING))[:200]


def from_the_data(rng):
    """The proofs of infeasibility that need no search, and the limits on a territory's size."""
    for _ in range(4):
        case = RandomMap(rng, realigned=rng.random() < 0.5)
        instance = _instance(case)
        if case.optimum < np.inf:
            assert instance.problem.infeasibility() is None
            sizes = case.inside.sum(axis=1)[case.masks[case.values < np.inf]]
            assert instance.sizes[0] <= sizes[sizes > 0].min() <= sizes.max() <= instance.sizes[1]
            with _as_if_large(rng):
                assert_bound(bounds.nearest_neighbour_bound(instance), case.optimum)


def reduced_cost_fixing(rng):
    case = solvable_map(rng, SUMS, realigned=rng.random() < 0.2)
    with _as_if_large(rng):
        relaxation, cutoff, better = _relaxed(rng, case, instance := _instance(case))
    assert_bound(relaxation.bound, case.optimum)
    assert_bound(relaxation.fix_centers(cutoff), case.optimum, "the bound of fixing")
    allowed = pairs_below(instance, relaxation, cutoff)
    for centers in map(case.centers, better):
        assert SHUT not in relaxation.status[centers], "a centre of a better plan was shut"
        assert np.isin(np.flatnonzero(relaxation.status == OPEN), centers).all(), "a needless centre was opened"
        assert allowed[np.arange(case.n), centers].all(), "a pair of a better plan was ruled out"


def branching_on_centers(rng):
    case = solvable_map(rng, SUMS)
    relaxation, cutoff, better = _relaxed(rng, case, _instance(case))
    tree = Tree(relaxation, lambda: cutoff, 0.002 * cutoff)
    nodes = [leaf for leaf in tree.explore(Budget(), pick(rng, 2, 10, math.inf)) if leaf] + tree.waiting
    for labeling in better:
        is_center = np.isin(np.arange(case.n), case.centers(labeling))
        holding = [node.bound for node in nodes if (node.status != np.where(is_center, SHUT, OPEN)).all()]
        assert holding, "a better plan is in no node"
        assert_bound(min(holding), case.values[labeling], "its node's bound")


def realignment(rng):
    case = solvable_map(rng, SUMS, realigned=True)
    if case.optimum < np.inf:
        relaxation, cutoff, _ = _relaxed(rng, case, instance := _instance(case))
        named = NamedRelaxation(instance, relaxation)
        named.converge(Budget(), 1.1 * cutoff, 40, lambda bound: assert_bound(bound, case.optimum))


def listed_territories(rng):
    case = solvable_map(rng, SUMS)
    if case.p > 1:
        relaxation, cutoff, better = _relaxed(rng, case, instance := _instance(case))
        with patch.object(listing, "_MOST_LISTED", 10_000):
            labels = listing.best_below(instance, relaxation.price, cutoff, np.zeros(1, bool))
        assert labels is not None or not len(better), "no plan was found below the cutoff"
        if labels is not None:
            value = case.values[(case.labels == labels).all(axis=1)][0]
            assert_bound(value - 1e-12 * cutoff, case.optimum, "the best listed")


def longest_distance(rng):
    case = solvable_map(rng, LARGEST, realigned=rng.random() < 0.2)
    instance, labels = _instance(case), _dense(case.poor_plan(rng))
    costs = instance.centers_and_costs(labels)[1]
    assert_bound(isolation_bound(instance.problem, costs[labels], Budget(), 50), case.optimum, "isolation")
    with _as_if_large(rng):
        reach = bounds.ReachBounds(instance)
    assert_bound(reach.by_dispersion(Budget(), 30), case.optimum, "dispersion")
    reach.by_bisection(0.0, 2 * costs.max(), Budget(), 100, lambda bound: assert_bound(bound, case.optimum))
    if case.optimum < np.inf and case.objective == "center":
        allowed = pairs_within(instance, instance.costs <= case.optimum * (1 + ROUNDING))
        assert allowed[np.arange(case.n), case.centers(case.values.argmin())].all()


def proof_from_a_poor_plan(rng):
    """All that `exact` does after its first search, with the search's plan replaced."""
    case = solvable_map(rng)
    run = Run(Budget(), solver=draws.solver(rng))
    effort = Effort(case.problem(), run)
    effort.search.offer(case.poor_plan(rng))
    effort.catch_up()
    with ExitStack() as stack:
        for module in ("sums", "reaches") if rng.random() < 0.5 else ():
            stack.enter_context(patch(f"partita.hybrid.territory.{module}.SMALL_MODEL", 0))
        proof = proof_of(effort)
        proof.relax(run)
        assert_bound(effort.standing.bound, case.optimum)
        proof.close(run.until(effort.standing.settled))
    assert_bound(effort.standing.bound, case.optimum)
    assert effort.standing.settled.is_set(), f"no proof: {effort.standing.bound} to {effort.standing.value}"


def _too_eager():
    fix_centers = Relaxation.fix_centers
    return patch.object(Relaxation, "fix_centers", lambda self, cutoff: fix_centers(self, 0.99 * cutoff))


CHECKS = [
    from_the_data, reduced_cost_fixing, reduced_cost_fixing, branching_on_centers, realignment, listed_territories,
    longest_distance, proof_from_a_poor_plan, proof_from_a_poor_plan,
]  # fmt: skip
FAULTS = {"eager-fixing": _too_eager}
