"""A few neighbouring territories of the best plan, solved again exactly."""

import numpy as np

from partita.bounds.territory.lagrangian import sum_relaxation
from partita.bounds.territory.variable_fixing import pairs_below, pairs_within
from partita.core.arrays import Bools, Ints
from partita.core.budget import Run
from partita.heuristics.territory.annealing.regions import neediest, region_around
from partita.heuristics.territory.annealing.score import score
from partita.hybrid.territory.context import TerritoryContext
from partita.problems.territory.subproblem import Subproblem

MOST_UNITS = 120
_USUAL_UNITS, _NODES = 60, 200


class SubMip:
    def __init__(self, context: TerritoryContext, seed: int) -> None:
        self.context = context
        self._rng = np.random.default_rng(seed)
        self._tried = set[bytes]()

    def resolve(self, run: Run) -> bool:
        """Try a region that has not been tried. Returns False if none came up."""
        context, problem, rng = self.context, self.context.problem, self._rng
        context.catch_up()
        plan = score(context.search.units, context.labels, problem.p)
        for _ in range(20):
            size = int(rng.integers(2, max(2, _USUAL_UNITS * problem.p // problem.n) + 2))
            region = region_around(context.search.units, plan, neediest(plan, problem.is_sum, rng), size, rng)
            if len(region.members) <= MOST_UNITS and region.members.tobytes() not in self._tried:
                break
        else:
            return False
        self._tried.add(region.members.tobytes())
        instance = Subproblem(problem, region.members, len(region.territories))
        redrawn = _better(instance, region.labels(), not plan.imbalance[region.territories].any(), run)
        if redrawn is not None:
            plan.label[region.members] = region.territories[redrawn]
            context.offer(plan.label, "re-solving")
        return True


def _better(instance: Subproblem, labels: Ints, balanced: bool, run: Run) -> Ints | None:
    """Balanced labels for the instance that beat the present ones, if the solver finds any."""
    from partita.models.formulations.territory.model import build
    from partita.models.solvers import Session

    costs = instance.centers_and_costs(labels)[1]
    is_sum = instance.problem.is_sum
    cutoff = (costs.sum() if is_sum else costs.max()) * (1 - 1e-7) if balanced else np.inf
    allowed = _pairs(instance, labels, cutoff, run)
    if not allowed.any(axis=1).all():
        return None
    model = build(instance, allowed, within=None if is_sum else cutoff, give_up=run.budget.exhausted)
    outcome = Session(model, model.partita.lazy).solve(run, cutoff=cutoff if is_sum else np.inf, nodes=_NODES)
    return None if outcome.objective is None else model.partita.answer().groups


def _pairs(instance: Subproblem, labels: Ints, cutoff: float, run: Run) -> Bools:
    if not instance.problem.is_sum or cutoff == np.inf:
        near = instance.costs < cutoff
        return pairs_within(instance, np.tril(near) if instance.problem.objective == "diameter" else near)
    relaxation = sum_relaxation(instance, labels)
    relaxation.converge(run.budget, cutoff, cutoff)
    return pairs_below(instance, relaxation, cutoff)
