from unittest.mock import patch

import numpy as np

import partita as pt
from partita.core.budget import Budget, Run
from partita.hybrid.segment.bounding import relax
from partita.hybrid.segment.context import SegmentContext
from partita.hybrid.segment.matheuristic import reassign
from tests.samples import market


def test_the_solver_improves_a_poor_answer():
    context, run = SegmentContext(problem := market(30, 3), Run(Budget())), Run(Budget())
    context.offer(np.arange(problem.n) % 3, "start")
    before = context.incumbent.value
    reassign(context, run, np.random.default_rng(0))
    assert context.incumbent.value < 0.95 * before


def test_the_relaxation_starts_searches_close_to_the_best():
    context, run = SegmentContext(problem := market(120, 5), Run(Budget())), Run(Budget())
    context.offer(np.arange(problem.n) % 5, "start")
    with patch.object(context.search, "start_from") as start_from:
        relax(context, run)
    starts = [pt.evaluate(problem, call.args[0]).objective for call in start_from.call_args_list]
    assert min(starts) < 1.08 * context.incumbent.bound < context.incumbent.value
