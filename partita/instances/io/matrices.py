"""A matrix of distances from a file, a DataFrame or an array, with or without ids along its sides."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from partita.core.arrays import Floats, Ints
from partita.core.errors import InputError, count, listing
from partita.instances.io.columns import Table, as_text
from partita.instances.io.files import Reading, is_path
from partita.instances.io.grid import Grid
from partita.instances.io.numerals import is_number
from partita.instances.io.table import read_cells, table_of_bare_grid, table_of_frame, table_of_grid


@dataclass(frozen=True, eq=False)
class Matrix:
    """`values[i, j]` is the distance from row i to column j. Ids are None where the source has none."""

    name: str
    values: Floats
    row_ids: pd.Index | None
    column_ids: pd.Index | None


def read_matrix(source: Any, reading: Reading, no_route: bool = False) -> Matrix:
    if isinstance(source, Grid):
        return matrix_of(source, reading, no_route)
    if _is_array(source):
        try:
            source = pd.DataFrame(np.asarray(source))
        except ValueError as error:
            raise InputError(f"The distances are not a matrix: {error}") from error
    found = (
        table_of_frame(source.rename_axis(None), "The matrix", reading)
        if not is_path(source)
        else read_cells(source, reading)
    )
    return matrix_of(found, reading, no_route)


def matrix_of(found: Table | Grid, reading: Reading, no_route: bool = False) -> Matrix:
    """Ids are in a header row and a first column, in a header row alone, or nowhere."""
    has_header = True
    if isinstance(found, Grid):
        first = found.first_row
        height = len(found.filled_rows(found.start))
        has_header = not all(map(is_number, first)) or (height == len(first) + 1 and _zero_diagonal_below(found))
        table = table_of_grid(found, reading) if has_header else table_of_bare_grid(found, reading)
        corner = has_header and (len(table.columns) != len(table) or first[0] == "")
    else:
        table = found
        corner = len(found.columns) == len(found) + 1 and found.columns[0] != "0"
    corner = corner or np.isnan(table.readings(table.columns[0])).all()
    table = table.without_totals() if corner and len(table) >= len(table.columns) else table
    columns = table.columns[int(corner) :]
    if not columns:
        raise InputError(f"{table.name} has one column only. A matrix has a column for each destination.")
    values = np.column_stack([_entries(table, column, no_route) for column in columns])
    if corner:
        row_ids = pd.Index(table.texts(table.columns[0]))
    else:
        row_ids = None if isinstance(found, Grid) else pd.Index(map(as_text, table.cells.index))
    if row_ids is not None and not row_ids.is_unique:
        raise InputError(
            f"{table.name} has several rows for {listing(row_ids[row_ids.duplicated()])}. Keep one of each."
        )
    return Matrix(table.name, values, row_ids, pd.Index(columns) if has_header else None)


def _entries(table: Table, column: str, no_route: bool) -> Floats:
    if not no_route:
        return table.numbers(column, negative=False)
    given = ~(table.blanks(column) | np.isin(table.texts(column), ["inf", "Inf"]))
    values = np.full(len(table), np.inf)
    values[given] = table.only(given).numbers(column, negative=False) if given.any() else []
    return values


def distances_between(
    source: Any, ids: pd.Index, wanted: pd.Index, reading: Reading, *, no_route: bool = False
) -> Floats:
    """The square matrix among the `wanted` of all `ids`: joined by id, or in input order if the source has no ids.

    With `no_route`, a pair that has no route is infinitely far apart. Without it, such a pair is refused.
    """
    matrix = read_matrix(source, reading, no_route)
    numbered = matrix.column_ids is not None and list(matrix.column_ids) == [str(at) for at in range(len(ids))]
    if matrix.column_ids is None or (numbered and not wanted.isin(matrix.column_ids).all()) or _is_array(source):
        if matrix.values.shape != (len(ids), len(ids)):
            raise InputError(
                f"{matrix.name} is {matrix.values.shape[0]} × {matrix.values.shape[1]} and has no ids, but there are "
                f"{len(ids):,} units. Put the ids in its first row and column."
            )
        rows = columns = ids.get_indexer(wanted)
    else:
        columns = _places(matrix, matrix.column_ids, wanted, "column")
        by_id = matrix.row_ids is not None and not matrix.row_ids.equals(pd.Index(map(str, range(len(matrix.values)))))
        rows = _places(matrix, matrix.row_ids, wanted, "row") if by_id else columns
    values = matrix.values[np.ix_(rows, columns)]
    if nonzero := int(np.count_nonzero(np.diag(values))):
        reading.warnings.append(f"{matrix.name}: the distance of {count(nonzero, 'unit')} to itself was set to 0.")
        np.fill_diagonal(values, 0.0)
    return values


def _is_array(source: Any) -> bool:
    return not is_path(source) and not isinstance(source, pd.DataFrame)


def _zero_diagonal_below(grid: Grid) -> bool:
    rows = grid.filled_rows(grid.start + 1)
    return all(at < len(row) and not str(row[at]).strip("0.,") for at, row in enumerate(rows))


def _places(matrix: Matrix, known: pd.Index, wanted: pd.Index, side: str) -> Ints:
    places = known.get_indexer(wanted)
    if (places < 0).any():
        raise InputError(
            f"{matrix.name} has no {side} for {count(int((places < 0).sum()), 'id')}: {listing(wanted[places < 0])}. "
            "Add them, or name the matching id column with --id."
        )
    return places
