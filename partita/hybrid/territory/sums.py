"""Bounds and proofs for `median` and `inertia`."""

import math
from functools import partial

import numpy as np

from partita.hybrid.territory.effort import Effort
from partita.hybrid.territory.proof import SMALL_MODEL, Proof
from partita.models.districting.bounds import nearest_neighbour_bound, sum_relaxation
from partita.models.districting.coarse import start_from_coarse
from partita.models.districting.fixing import pairs_below, pairs_within
from partita.models.districting.realigning import NamedRelaxation, names_matter
from partita.models.relaxation.branching import Tree
from partita.problems.budget import Run

_STEPS_PER_ITERATION = 20
_MOST_NODES = 500_000
_WIDEST_GAP = 0.1  # beyond which the relaxation rules out too few sets of centres


class SumProof(Proof):
    def __init__(self, effort: Effort) -> None:
        super().__init__(effort)
        labels = effort.labels[self.instance.members]
        self.relaxation = sum_relaxation(self.instance, labels)
        self._guess = 1.1 * self.instance.centers_and_costs(labels)[1].sum()

    def relax(self, run: Run) -> None:
        standing, iterations = self.standing, run.budget.iterations
        standing.prove(nearest_neighbour_bound(self.instance), "bound")
        steps = 5000 if iterations is None else min(5000, _STEPS_PER_ITERATION * iterations)
        target = standing.value if standing.groups is not None else max(self._guess, 1.1 * self.relaxation.bound)
        prove = partial(standing.prove, phase="bound")
        named = standing.groups is not None and names_matter(self.instance)
        if not standing.settled.is_set():
            budget = run.budget.part(0.25 if named else 1.0)
            start_from_coarse(self.instance, self.relaxation, target, budget.part(0.35))
            self.relaxation.converge(budget, target, standing.cutoff, steps, on_bound=prove)
        if named and not standing.settled.is_set():
            budget = run.until(standing.settled).budget
            NamedRelaxation(self.instance, self.relaxation).converge(budget, target, steps, prove)

    def close(self, run: Run) -> None:
        standing, n = self.standing, self.instance.n
        self.effort.catch_up()
        allowed = pairs_within(self.instance, np.ones((n, n), dtype=bool))
        if standing.groups is not None and not run.budget.exhausted():
            self.relaxation.fix_centers(standing.cutoff)
            allowed &= pairs_below(self.instance, self.relaxation, standing.cutoff)
            if allowed.sum() > SMALL_MODEL and standing.bound > (1 - _WIDEST_GAP) * standing.value:
                tree = Tree(self.relaxation, lambda: standing.cutoff, 0.002 * standing.value)
                if self.by_centers(tree, run, _MOST_NODES, self._on_bound):
                    standing.prove(math.inf, "branching")
        if not standing.settled.is_set():
            standing.prove(self.settle(allowed, run, whole=True), "solver")

    def _on_bound(self, bound: float) -> None:
        self.standing.prove(bound, "branching")
        self.effort.catch_up()
