"""M(z): the best clustering of one group, by the p-median search or to a proof."""

import numpy as np

from partita.core.arrays import Floats, Ints
from partita.core.budget import Run
from partita.heuristics.pmedian import Search
from partita.problems.hcp import HCPProblem, nearest_medians

SHAKES = 30


def searched(pooled: Floats, medians: int, rng: np.random.Generator, shakes: int = SHAKES) -> Ints:
    """The median of each object."""
    search = Search(pooled, medians, int(rng.integers(2**31)))
    search.improve(search.medians, shakes)
    return nearest_medians(pooled, search.medians)


def proven(problem: HCPProblem, members: Ints, medians: int, run: Run) -> tuple[Ints, float]:
    """The same from the exact p-median method, with its bound, which is the optimum unless the time ran out."""
    from partita.hybrid.pmedian import Prover
    from partita.models.formulations.hcp.subproblems import group_problem

    prover = Prover(group_problem(problem, members, medians), run.unwatched())
    prover.answer(run.unwatched(), prove=True)
    assert prover.incumbent.groups is not None
    chosen = np.concatenate(
        [prover.incumbent.groups, np.setdiff1d(np.arange(len(problem.objects)), prover.incumbent.groups)]
    )
    return nearest_medians(prover.problem.costs, chosen[:medians]), prover.incumbent.bound


def value_of(problem: HCPProblem, groups: Ints, median_of: Ints) -> float:
    people, objects = np.ogrid[: problem.n, : len(problem.objects)]
    return float(problem.matrices[people, objects, median_of[groups]].sum())
