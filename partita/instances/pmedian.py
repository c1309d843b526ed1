"""`read_pmedian`: from an OR-Library graph, a matrix of costs, or a table of points."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import shortest_path

from partita.core.arrays import Floats
from partita.core.errors import InputError
from partita.instances.io.columns import Table
from partita.instances.io.files import Reading, is_path
from partita.instances.io.grid import Grid
from partita.instances.io.lines import Lines
from partita.instances.io.locations import PlaceOptions, locate, no_location
from partita.instances.io.matrices import Matrix, distances_between, matrix_of, read_matrix
from partita.instances.io.rows import Rows, identify
from partita.instances.io.table import read_cells, table_of_grid
from partita.problems.pmedian import PMedianProblem
from partita.problems.space import Space

MOST_UNITS = 8000  # the matrix of costs then takes 512 MB


def read_pmedian(
    source: Any,
    p: int | None = None,
    *,
    weight: str | None = None,
    id: str | None = None,
    x: str | None = None,
    y: str | None = None,
    lat: str | None = None,
    lon: str | None = None,
    location: str | None = None,
    distances: Any = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> PMedianProblem:
    """Read a p-median problem: units to serve, and the sites that may serve them.

    Parameters
    ----------
    source : path, DataFrame or array
        An OR-Library graph; a matrix of costs, with a row per unit and a column per site; or a table of points, each
        of which is both. A table is read as points if it has location columns, or if `distances` is given.
    p : int, optional
        The number of medians. It is needed unless an OR-Library file gives it.
    weight : str, optional
        A column of a table of points, which multiplies each point's distance.
    id : str, optional
        The column of ids. By default one with a usual name, or else the rows are numbered.
    x, y : str, optional
        The columns of positions on a plane. By default, positions are found by their usual names.
    lat, lon : str, optional
        The columns of latitude and longitude, in degrees. Distances are then great-circle kilometres.
    location : str, optional
        The column that holds a whole location in each cell: WKT, or ``"lat, lon"``.
    distances : path, DataFrame or array, optional
        A matrix with a row per origin, which replaces the distances between positions.
    sheet : str or int, optional
        The sheet of a workbook, by its name or its number from 1. By default the first that is not empty.
    decimal : {".", ","}, optional
        The decimal mark, for numbers such as 1,234 that the table itself does not settle.
    encoding : str, optional
        The encoding of a text file. By default it is detected.

    Returns
    -------
    PMedianProblem
        For `solve` or `evaluate`.

    Raises
    ------
    InputError
        If the source or an option cannot be used. The message says where, what, and what to do.

    Warns
    -----
    InputWarning
        If the input is usable, but something was done about it, such as leaving a row unassigned.
    """
    places = PlaceOptions(id, x, y, lat, lon, location, distances)
    reading = Reading(sheet, decimal, encoding)
    found = read_cells(source, reading) if is_path(source) or isinstance(source, pd.DataFrame) else None
    if isinstance(found, Grid) and _is_graph(found):
        costs, stated = _shortest_paths(Lines(Path(source), found.rows))
        return _of_matrix(Matrix(found.name, costs, None, None), stated if p is None else p, reading)
    if p is None:
        raise InputError("The number of medians is missing. Give it with -p.")
    table = _as_table(found, reading)
    axes = places.axes(table) if table else None
    if table is None or (axes is None and places.distances is None):
        if table is not None and (weight or places.id):
            raise no_location(table)
        return _of_matrix(
            matrix_of(found, reading) if found and is_path(source) else read_matrix(source, reading), p, reading
        )
    rows = identify(table, places.id)
    space = Space(locate(rows, axes), axes.geographic) if axes else None
    everyone = np.arange(_checked_size(len(rows.active), table.name))
    if places.distances is None and space is not None:
        costs = space.distances(everyone, everyone)
    else:
        costs = distances_between(places.distances, rows.ids, rows.active_ids, reading)
    if weight is not None:
        costs *= rows.active.numbers(table.column(weight), negative=False)[:, None]
    return PMedianProblem(
        rows.roster({**(axes.named() if axes else {}), "weight": weight}), rows.active_ids, costs, p, space
    )


def _as_table(found: Table | Grid | None, reading: Reading) -> Table | None:
    if not isinstance(found, Grid):
        return found
    return table_of_grid(found, reading) if sum(map(any, found.rows)) > 1 else None


def _of_matrix(matrix: Matrix, p: int, reading: Reading) -> PMedianProblem:
    """Without ids, a file's rows and columns are numbered from 1."""
    n, m = matrix.values.shape
    sites = pd.Index([str(at + 1) for at in range(m)] if matrix.column_ids is None else matrix.column_ids, dtype=object)
    ids = matrix.row_ids if matrix.row_ids is not None else sites if n == m else [str(at + 1) for at in range(n)]
    reading.notes.append(f"Costs: a matrix of {n:,} units by {m:,} possible medians.")
    rows = Rows(Table(matrix.name, pd.DataFrame(index=range(n)), reading), pd.Index(ids, dtype=object, name="id"), None)
    return PMedianProblem(rows.roster({}), sites, matrix.values, p)


def _is_graph(grid: Grid) -> bool:
    """OR-Library's layout is three whole numbers to a line. A matrix with three columns is told by its first line."""
    rows = [row for row in grid.rows if row]
    if grid.delimiter not in (" ", "\t") or len(rows[0]) != 3 or not all(str(cell).isdecimal() for cell in rows[0]):
        return False
    n, edges, p = map(int, rows[0])
    return len(rows) - 1 == edges or (len(rows) > 3 and 0 < p <= n <= edges + 1 and edges > len(rows))


def _shortest_paths(lines: Lines) -> tuple[Floats, int]:
    nodes, edges, p = lines.take(3, "n, the number of edges, and p")
    n, lengths = _checked_size(int(nodes), lines.path), {}
    for _ in range(lines.count(edges, "the number of edges")):
        a, b, length = lines.take(3, "an edge (two nodes and a length)")[:3]
        if not all(end.isdecimal() and 1 <= int(end) <= n for end in (a, b)):
            raise lines.error(f'the edge "{a} {b}" must join nodes from 1 to {n}')
        if not length.replace(".", "", 1).isdecimal():
            raise lines.error(f'"{length}" is not a length of 0 or more')
        lengths[min(int(a), int(b)) - 1, max(int(a), int(b)) - 1] = float(length)  # of repeats, the last counts
    ends = np.array(list(lengths), dtype=np.int32).reshape(-1, 2).T
    costs = shortest_path(csr_array((list(lengths.values()), tuple(ends)), shape=(n, n)), method="D", directed=False)
    if np.isinf(costs).any():
        raise InputError(f"{lines.path}: no path joins nodes 1 and {np.isinf(costs[0]).argmax() + 1}. Add an edge.")
    return costs, int(p)


def _checked_size(n: int, name: object) -> int:
    if not 0 < n <= MOST_UNITS:
        raise InputError(
            f"{name} has {n:,} units, and p-median takes 1 to {MOST_UNITS:,}. For more, use territory design."
        )
    return n
