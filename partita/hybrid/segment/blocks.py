"""The bound from blocks of customers, on all cores."""

import numpy as np

from partita.bounds.segment.decomposition import blocks_of, least_roots
from partita.core.budget import Run
from partita.heuristics.parallel import Task, run_tasks
from partita.problems.segment import SegmentProblem


def block_bound(problem: SegmentProblem, run: Run) -> float:
    """R² / p of `bounds.segment.decomposition`. The blocks share the time. One that gets no turn counts as 0."""
    blocks = blocks_of(problem, np.random.default_rng(run.seed))
    roots = list[float]()

    def propose(number: int) -> Task[float]:
        share = min(1.0, run.threads / (len(blocks) - number))
        return lambda stop: 0.0 if stop[0] else least_roots(problem, blocks[number], run.budget.part(share))

    run_tasks(run.iterating(len(blocks)), propose, roots.append)
    return sum(roots) ** 2 / problem.p
