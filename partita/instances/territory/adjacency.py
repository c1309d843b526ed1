"""Who borders whom: from a file of edges or a triangulation, with bridges to islands."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import Delaunay, KDTree, QhullError

from partita.core.arrays import Floats, Ints, groups
from partita.core.errors import InputError, count
from partita.core.graph import components, simple_edges
from partita.core.text import unguarded
from partita.instances.io.files import Reading, is_path
from partita.instances.io.grid import Grid
from partita.instances.io.table import Table, as_text, read_cells, table_of_grid

_END_NAMES = (("from", "to"), ("source", "target"))


def read_edges(source: Any, ids: pd.Index, reading: Reading) -> Ints:
    """Pairs of positions in `ids`, from a table with two columns of ids or from a sequence of pairs."""
    if not is_path(source) and not isinstance(source, pd.DataFrame):
        source = pd.DataFrame([list(pair)[:2] for pair in source], columns=["from", "to"])
    table = _edge_table(source, ids, reading) if is_path(source) or len(source) else None
    if table is None:
        return np.empty((0, 2), dtype=np.int64)
    named = [[table.find([name]) for name in names] for names in _END_NAMES]
    columns = next(([str(name) for name in pair] for pair in named if all(pair)), table.columns[:2])
    if len(columns) < 2:
        raise InputError(f'{table.name} needs two columns of ids, "from" and "to".')
    ends = []
    for column in columns:
        texts = table.texts(column)
        places = ids.get_indexer(texts)
        places[places < 0] = ids.get_indexer([unguarded(text) for text in texts[places < 0]])
        if len(unknown := np.flatnonzero(places < 0)):
            raise InputError(
                f'{table.place(unknown[0], column)}: the edge names the unknown id "{texts[unknown[0]]}" '
                f"({count(len(unknown), 'such edge')}). Use the ids of the units, or drop the edge."
            )
        ends.append(places)
    return np.column_stack(ends)


def _edge_table(source: Any, ids: pd.Index, reading: Reading) -> Table | None:
    """The table of edges, whose header may be missing. None if it has a header alone."""
    found = read_cells(source, reading)
    if not isinstance(found, Grid):
        return found
    first = found.rows[start := found.first_of_table()]
    if any(as_text(cell) in ids for cell in first[:2]) and [str(cell).lower() for cell in first[:2]] != ["from", "to"]:
        return table_of_grid(found, reading, ["from", "to", *[""] * (len(first) - 2)])
    return table_of_grid(found, reading) if any(map(any, found.rows[start + 1 :])) else None


def delaunay_edges(points: Floats) -> Ints:
    """The edges of the Delaunay triangulation. Points on a line are chained.

    Coinciding points are chained too, and each also borders the first point of every neighbouring spot.
    """
    spots, first, spot_of = np.unique(points, axis=0, return_index=True, return_inverse=True)
    between = _triangulate(spots - spots.mean(axis=0))
    if len(spots) == len(points):
        return simple_edges(first[between])
    order = np.argsort(spot_of, kind="stable")
    chains = np.column_stack([order[:-1], order[1:]])[np.diff(spot_of[order]) == 0]
    units = pd.DataFrame({"spot": spot_of, "unit": np.arange(len(points))})
    arcs = pd.DataFrame(np.concatenate([between, between[:, ::-1]]), columns=["spot", "next"]).merge(units)
    return simple_edges(np.concatenate([chains, np.column_stack([arcs["unit"], first[arcs["next"]]])]))


def _triangulate(spots: Floats) -> Ints:
    _, spread, directions = np.linalg.svd(spots, full_matrices=False)
    if len(spots) > 2 and spread[1] > 1e-9 * spread[0]:
        try:
            mesh = Delaunay(spots / spread[0])
        except QhullError:
            mesh = Delaunay(spots / spread[0], qhull_options="QJ")
        sides = mesh.simplices[:, [[0, 1], [1, 2], [0, 2]]].reshape(-1, 2)
        return simple_edges(np.concatenate([sides, mesh.coplanar[:, [0, 2]]]))  # those too close to tell apart
    order = np.argsort(spots @ directions[0])
    return np.column_stack([order[:-1], order[1:]])


def bridges(n: int, edges: Ints, points: Floats, owners: Ints) -> Ints:
    """The shortest links that join all parts of the map, as (island unit, land unit).

    Each unit is known by the `points` that it `owns`. In each round, every part but the largest links to its nearest.
    """
    links = np.empty((0, 2), dtype=np.int64)
    while (part := components(n, np.concatenate([edges, links]))).any():
        gap, across = _nearest_in_other_part(points, part[owners])
        nearest = [members[np.argmin(gap[members])] for members in groups(part[owners])]
        del nearest[int(np.bincount(part).argmax())]
        merged = np.arange(part.max() + 1)
        found = []
        for point in sorted(nearest, key=lambda point: gap[point]):
            here, there = merged[part[owners[[point, across[point]]]]]
            if here != there:
                merged[merged == here] = there
                found.append(owners[[point, across[point]]])
        links = np.concatenate([links, found])
    return links


def _nearest_in_other_part(points: Floats, part: Ints) -> tuple[Floats, Ints]:
    """Two parts differ in some bit of their numbers, so a search per bit and side finds every point's nearest."""
    gap = np.full(len(points), np.inf)
    across = np.zeros(len(points), dtype=np.int64)
    for bit in range(int(part.max()).bit_length()):
        for side in (0, 1):
            mine = (part >> bit & 1) == side
            asking = np.flatnonzero(mine)
            others = np.flatnonzero(~mine)
            distances, found = KDTree(points[others]).query(points[asking])
            closer = distances < gap[asking]
            gap[asking[closer]], across[asking[closer]] = distances[closer], others[found[closer]]
    return gap, across
