"""The p-median problem."""

from itertools import combinations
from unittest.mock import patch

import numpy as np

import partita as pt
from partita.core.budget import Budget, Run
from partita.hybrid import pmedian
from tests.soak import draws
from tests.soak.claims import assert_bound, assert_true
from tests.soak.draws import pick


def _case(rng):
    """A problem, each choice of its sites, and their values."""
    n = int(rng.integers(2, 12))
    costs = draws.matrix(rng, n, pick(rng, None, int(rng.integers(2, 10))))
    choices = np.array(list(combinations(range(costs.shape[1]), int(rng.integers(1, min(costs.shape[1], 4) + 1)))))
    return pt.read_pmedian(costs, choices.shape[1]), choices, costs[:, choices].min(axis=2).sum(axis=0)


def exact(rng):
    problem, _, values = _case(rng)
    result = pt.solve(problem, "exact", iterations=1, solver=draws.solver(rng), threads=pick(rng, 1, 2))
    assert_true(result, values.min(), proven=True)


def auto(rng):
    problem, _, values = _case(rng)
    limit = pick(rng, {"iterations": 1}, {"time_limit": 0.5}, {"time_limit": draws.short_time(rng)})
    assert_true(pt.solve(problem, solver=draws.solver(rng), threads=pick(rng, 1, 2), **limit), values.min())


def model(rng):
    problem, _, values = _case(rng)
    limit = draws.short_time(rng) if rng.random() < 0.2 else None
    assert_true(pt.models.solve(pt.models.pmedian(problem), solver=draws.solver(rng), time_limit=limit), values.min())


def proof_from_a_poor_answer(rng):
    """With the search switched off, so that fixing, branching and the solver must find the optimum."""
    problem, choices, values = _case(rng)
    run = Run(Budget(iterations=1), solver=draws.solver(rng))
    context = pmedian.PMedianContext(problem, run)
    context.offer(choices[np.argmax(values == draws.poor_value(rng, values))])
    with (
        patch.object(context, "improve", lambda _: None),
        patch.object(context, "catch_up", lambda: None),
        patch.object(pmedian, "_NODES_BEFORE_SOLVER", pick(rng, 0, 2, 1000)),
    ):
        context.bound(run.until(context.incumbent.settled), prove=True)
    assert_bound(context.incumbent.bound, values.min())
    assert context.incumbent.settled.is_set()


CHECKS = [exact, auto, model, proof_from_a_poor_answer]
