"""Special ordered sets as binaries and rows, since HiGHS has none of its own."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, lil_array

from partita.core.errors import InputError
from partita.models.solvers.matrix_form import Program
from partita.models.solvers.tightening import tightened


class OrderedSet(NamedTuple):
    """At most `level` of the columns are not zero, and those are neighbours in this order."""

    name: str
    columns: list[int]
    level: int


def with_ordered_sets(program: Program, sets: list[OrderedSet], name_of: Callable[[int], str]) -> Program:
    """A binary for each window of `level` neighbours. One window is open, and the columns outside it are zero."""
    if not (sets := [one for one in sets if len(one.columns) > one.level]):
        return program
    if (implied := tightened(program)) is None:
        return replace(program, lower=np.ones_like(program.lower), upper=np.zeros_like(program.upper))
    first, added = len(program.cost), sum(len(one.columns) - one.level + 1 for one in sets)
    rows = lil_array((sum(2 * len(one.columns) + 1 for one in sets), first + added))
    upper, row = np.zeros(rows.shape[0]), 0
    for name, columns, level in sets:
        windows = first + np.arange(len(columns) - level + 1)
        rows[row, windows], upper[row] = 1.0, 1.0
        for at, column in enumerate(columns):
            for sign, bound in ((1.0, implied.upper[column]), (-1.0, -implied.lower[column])):
                if bound == np.inf:
                    raise InputError(f"The SOSConstraint {name} needs bounds on {name_of(column)}. Give it both.")
                row += 1
                rows[row, column] = sign
                rows[row, windows[max(0, at - level + 1) : at + 1]] = -max(bound, 0.0)
        first, row = first + len(windows), row + 1
    matrix = program.matrix
    wider = replace(
        program,
        cost=np.append(program.cost, np.zeros(added)),
        lower=np.append(program.lower, np.zeros(added)),
        upper=np.append(program.upper, np.ones(added)),
        integer=np.append(program.integer, np.ones(added, dtype=bool)),
        matrix=csr_array((matrix.data, matrix.indices, matrix.indptr), shape=(matrix.shape[0], first)),
    )
    return wider.with_rows(rows.tocsr(), np.full(len(upper), -np.inf), upper)
