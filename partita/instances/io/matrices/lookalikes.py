"""Tables of numbers that are no costs. Read as costs, they would be solved and proven all the same."""

import numpy as np

from partita.core.errors import InputError, listing
from partita.instances.io.matrices import names
from partita.instances.io.matrices.matrix import Matrix

_ALL_THE_SAME = "If they are costs all the same, give --layout wide."
_FEWEST_PLACES = 3
_STAND_IN = 10  # times the largest cost: a diagonal beyond that forbids staying put, as in routing benchmarks


def refuse_lookalikes(matrix: Matrix) -> None:
    """For a matrix whose form the user did not state."""
    if _holds_similarities(matrix):
        raise InputError(
            f"{matrix.name} looks like similarities: no number in a row is above that of the place with itself. "
            f"Costs are least for what is alike, so give the largest value minus each. {_ALL_THE_SAME}"
        )
    columns = [] if matrix.column_ids is None else list(matrix.column_ids)
    attributes = [column for column in columns if names.says(names.ATTRIBUTE, column)]
    if len(attributes) > 1 and 2 * len(attributes) >= len(columns):
        raise InputError(
            f"{matrix.name}: the columns {listing(attributes)} look like attributes of the rows, and not like sites. "
            f"Add locations or costs, or use `partita segment --numeric`. {_ALL_THE_SAME}"
        )


def _holds_similarities(matrix: Matrix) -> bool:
    """Whether it is symmetric and greatest on its diagonal, as correlations and counts of co-occurrence are."""
    values, own = matrix.values, matrix.values.diagonal()
    if not _FEWEST_PLACES <= len(values) == values.shape[1] or not own.all() or (own < values.max(axis=1)).any():
        return False
    between = values[~np.eye(len(values), dtype=bool)]
    is_stand_in = own.min() > max(1, _STAND_IN * between.max())
    return bool(between.min() < own.min() and not is_stand_in and np.array_equal(values, values.T))
