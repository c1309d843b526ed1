"""Names for the array types that cross module borders."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

Scalar = TypeVar("Scalar", bound=np.generic)


def frozen(values: Any, dtype: type[Scalar]) -> NDArray[Scalar]:
    """A contiguous copy that cannot be written to."""
    array = np.array(values, dtype=dtype, order="C")
    array.flags.writeable = False
    return array


def by_first_member(labels: Ints) -> Ints:
    """The labels that occur, in the order of their first positions."""
    return labels[np.sort(np.unique(labels, return_index=True)[1])]


def groups(labels: Ints) -> list[Ints]:
    """The positions that carry each label, for the labels that occur, in rising order."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(labels) else []
