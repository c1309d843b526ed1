"""From the bound of column generation to the optimum, by enumeration (Baldacci, Christofides and Mingozzi, 2008).

A plan costs at least `bound` plus the reduced costs v(S) − least of its territories, and none of these is negative. So
a plan below bound + gap has only territories of a reduced cost below the gap. They are enumerated, and all exact covers
by them are gone through. Their number grows steeply with the gap, so the gap starts small and widens. Each pass proves
a higher bound, and the first plan that it meets is nearly the best: no incumbent is needed.
"""

import math
from collections.abc import Callable

import numpy as np

from partita.bounds.territory.partitioning.column_generation import ColumnGeneration
from partita.bounds.territory.partitioning.exact_cover import ExactCover
from partita.bounds.territory.partitioning.steps import Steps
from partita.core.arrays import Ints

_FIRST_GAP = 1e-3  # of the bound
_FAST_GROWTH, _FEW_COLUMNS = 2.0, 2000  # of the gap, while a pass takes next to no time
_GROWTH = 1.3  # of the gap: a pass then takes about three times as long as the one before
_MOST_COLUMNS = 2_000_000  # some 250 MB


def close_gap(
    relaxation: ColumnGeneration,
    cutoff: Callable[[], float],
    on_bound: Callable[[float], None],
    on_plan: Callable[[Ints], object],
) -> Steps[bool]:
    """Go through the plans below a cutoff.

    Parameters
    ----------
    relaxation
        After at least one round. The nearer to its optimum, the fewer territories there are to enumerate.
    cutoff
        Finite. It may fall at any time, and must not rise.
    on_bound
        Is told bounds on the plans that are below the cutoff and have not been handed over.
    on_plan
        Is handed labels.

    Returns
    -------
    bool
        Whether no plan below the cutoff is left. If not, the territories became too many.
    """
    pricing, bound, least = relaxation.pricing, relaxation.bound, relaxation.least
    gap, reached = _FIRST_GAP * max(abs(bound), relaxation.scale), bound
    while reached < cutoff():
        reached = cutoff() if bound + gap * math.sqrt(_GROWTH) >= cutoff() else bound + gap
        gap = reached - bound
        columns = yield from pricing.all_below(relaxation.multipliers, least + gap, _MOST_COLUMNS)
        if columns is None:
            return False
        cover = ExactCover(pricing.n, pricing.p, columns.sets, np.maximum(columns.values - least, 0))
        while not cover.finished:
            yield ()
            if (labels := cover.step(min(gap, cutoff() - bound))) is not None:
                on_plan(labels)
        on_bound(reached)
        gap *= _FAST_GROWTH if len(columns.values) < _FEW_COLUMNS else _GROWTH
    return True
