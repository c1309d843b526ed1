import numpy as np

from partita.core.budget import Budget, Run
from partita.hybrid.segment.context import SegmentContext
from partita.hybrid.segment.matheuristic import reassign
from tests.samples import market


def test_the_solver_improves_a_poor_answer():
    context, run = SegmentContext(problem := market(30, 3), Run(Budget())), Run(Budget())
    context.offer(np.arange(problem.n) % 3, "start")
    before = context.incumbent.value
    reassign(context, run, np.random.default_rng(0))
    assert context.incumbent.value < 0.95 * before
