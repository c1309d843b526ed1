"""Bounds and proofs for `median` and `inertia`."""

import math
from functools import partial

import numpy as np

from partita.bounds.lagrangian.branch_and_bound import BranchAndBound
from partita.bounds.territory.coarsening import start_from_coarse
from partita.bounds.territory.lagrangian import nearest_neighbour_bound, sum_relaxation
from partita.bounds.territory.realignment import NamedRelaxation, names_matter
from partita.bounds.territory.variable_fixing import pairs_below, pairs_within
from partita.core.budget import Run
from partita.hybrid.territory.context import TerritoryContext
from partita.hybrid.territory.exact.base import SMALL_MODEL, Proof

_STEPS_PER_ITERATION = 20
_MOST_NODES = 500_000
_WIDEST_GAP = 0.1  # beyond which the relaxation rules out too few sets of centres


class MinSumProof(Proof):
    def __init__(self, context: TerritoryContext) -> None:
        super().__init__(context)
        labels = context.labels[self.instance.members]
        self.relaxation = sum_relaxation(self.instance, labels)
        self._guess = 1.1 * self.instance.centers_and_costs(labels)[1].sum()

    def relax(self, run: Run) -> None:
        incumbent, iterations = self.incumbent, run.budget.iterations
        incumbent.prove(nearest_neighbour_bound(self.instance), "bound")
        steps = 5000 if iterations is None else min(5000, _STEPS_PER_ITERATION * iterations)
        target = incumbent.value if incumbent.groups is not None else max(self._guess, 1.1 * self.relaxation.bound)
        prove = partial(incumbent.prove, phase="bound")
        named = incumbent.groups is not None and names_matter(self.instance)
        if not incumbent.settled.is_set():
            budget = run.budget.part(0.25 if named else 1.0)
            start_from_coarse(self.instance, self.relaxation, target, budget.part(0.35))
            self.relaxation.converge(budget, target, incumbent.cutoff, steps, on_bound=prove)
        if named and not incumbent.settled.is_set():
            budget = run.until(incumbent.settled).budget
            NamedRelaxation(self.instance, self.relaxation).converge(budget, target, steps, prove)

    def close(self, run: Run) -> None:
        incumbent, n = self.incumbent, self.instance.n
        self.context.catch_up()
        allowed = pairs_within(self.instance, np.ones((n, n), dtype=bool))
        if incumbent.groups is not None and not run.budget.exhausted():
            self.relaxation.fix_centers(incumbent.cutoff)
            allowed &= pairs_below(self.instance, self.relaxation, incumbent.cutoff)
            if allowed.sum() > SMALL_MODEL and incumbent.bound > (1 - _WIDEST_GAP) * incumbent.value:
                tree = BranchAndBound(self.relaxation, lambda: incumbent.cutoff, 0.002 * incumbent.value)
                if self.by_centers(tree, run, _MOST_NODES, self._on_bound):
                    incumbent.prove(math.inf, "branching")
        if not incumbent.settled.is_set():
            incumbent.prove(self.settle(allowed, run, whole=True), "solver")

    def _on_bound(self, bound: float) -> None:
        self.incumbent.prove(bound, "branching")
        self.context.catch_up()
