"""The costs of pairs to nearly all their digits, which is what a bound or a model needs.

A product of matrices gives ‖a − b‖² as ‖a‖² + ‖b‖² − 2 a·b. That is quick, but loses the digits of a pair that is much
closer together than to the origin. Such pairs are worked out again from their differences.
"""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import DTypeLike
from scipy.sparse import csr_array, hstack

from partita.core.arrays import Floats, Ints
from partita.problems.segment.data import SegmentProblem

_CLOSE = 1e-4  # of ‖a‖² + ‖b‖²: a cost above this keeps 12 digits
_ROWS = 200  # of the matrix at a time
_ENTRIES = 2_000_000  # of differences at a time
_DENSE = 0.05  # the share of entries from which dense products are quicker than sparse ones


def precise_costs(
    problem: SegmentProblem,
    customers: Ints,
    *,
    unit: float = 1.0,
    ceiling: float = math.inf,
    dtype: DTypeLike = np.float64,
    location: bool = True,
    give_up: Callable[[], bool] = lambda: False,
) -> Floats:
    """min(cost / `unit`, `ceiling`) for all pairs of these customers. Once `give_up` says so, the rest stay 0."""
    features = _Features(problem, customers)
    matrix = np.zeros((len(customers), len(customers)), dtype)
    for first in range(0, len(customers), _ROWS):
        if give_up():
            break
        rows, onward = slice(first, first + _ROWS), slice(first, None)
        distances = _distance_costs(problem, customers[rows], customers[onward]) if location else 0.0
        matrix[rows, onward] = np.minimum(features.costs(rows, onward, distances) / unit, ceiling)
        matrix[onward, rows] = matrix[rows, onward].T
    np.fill_diagonal(matrix, 0)
    return matrix


def equal_rows(values: csr_array) -> Ints:
    """A number for each row, which rows share if they are stored alike."""
    rows = zip(np.split(values.indices, values.indptr[1:-1]), np.split(values.data, values.indptr[1:-1]), strict=True)
    return pd.factorize(pd.Series([columns.tobytes() + data.tobytes() for columns, data in rows]))[0]


def _distance_costs(problem: SegmentProblem, rows: Ints, columns: Ints) -> Floats | float:
    if (space := problem.space) is None or not problem.distance_factor:
        return 0.0
    there = space.distances(rows, columns)
    return problem.distance_factor * (there if space.matrix is None else (there + space.distances(columns, rows).T) / 2)


class _Features:
    """All terms but the location. Numbers are measured from their median, which an outlier does not move."""

    def __init__(self, problem: SegmentProblem, customers: Ints) -> None:
        terms = [(term, term.values[customers]) for term in problem.terms if term.weight]
        self._values = values = csr_array(hstack([own for _, own in terms], format="csr"))
        self._factors = np.concatenate([np.full(own.shape[1], term.factor) for term, own in terms])
        blocks = [
            term.factor**0.5 * (csr_array(own.toarray() - np.median(own.toarray())) if term.kind == "numeric" else own)
            for term, own in terms
        ]
        self._centred = csr_array(hstack(blocks, format="csr"))
        self._squares = self._centred.power(2).sum(axis=1)
        self._twins = equal_rows(values)

    def costs(self, rows: slice, columns: slice, distances: Floats | float) -> Floats:
        own, theirs = self._centred[rows], self._centred[columns]
        dense = theirs.nnz > _DENSE * theirs.shape[0] * theirs.shape[1]
        products = own.toarray() @ theirs.toarray().T if dense else (own @ theirs.T).toarray()
        squares = self._squares[rows, None] + self._squares[columns]
        differ = self._twins[rows, None] != self._twins[columns]
        costs = (squares - 2 * products) * differ
        close = np.argwhere(differ & (costs + distances < _CLOSE * squares))
        at_once = 1 + _ENTRIES * theirs.shape[0] // (1 + theirs.nnz)
        for start in range(0, len(close), at_once):
            one, other = close[start : start + at_once].T
            differences = self._values[rows.start + one] - self._values[columns.start + other]
            costs[one, other] = differences.power(2) @ self._factors
        return costs + distances
