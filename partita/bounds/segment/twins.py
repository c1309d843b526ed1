"""Twins: customers who are the same in every term that counts.

Twins cost nothing together, and the same with anybody else. So of two segments that hold some of them, one suits them
all at least as well. Some optimal answer with at most p segments therefore keeps all twins together, unless sizes are
limited. A bound on the distinct rows, with their numbers as weights, holds either way: limits only add to the optimum.
"""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, hstack

from partita.core.arrays import Ints
from partita.problems.segment import SegmentProblem
from partita.problems.segment.precise_costs import equal_rows


class Twins(NamedTuple):
    row_of: Ints
    """By customer."""
    first: Ints
    """By row: one of its customers."""
    weights: Ints
    """By row: the number of its customers."""

    @classmethod
    def of(cls, problem: SegmentProblem) -> Self:
        """Under distances of the user's own, everybody counts as distinct."""
        row_of = equal_rows(csr_array(hstack([term.values for term in problem.terms if term.weight], format="csr")))
        if problem.space is not None and problem.distance_factor:
            if problem.space.matrix is not None:
                return cls.none(problem.n)
            row_of = pd.MultiIndex.from_arrays([row_of, *np.asarray(problem.space.positions).T]).factorize()[0]
        return cls(row_of, *np.unique(row_of, return_index=True, return_counts=True)[1:])

    @classmethod
    def none(cls, n: int) -> Self:
        return cls(np.arange(n), np.arange(n), np.ones(n, np.int64))
