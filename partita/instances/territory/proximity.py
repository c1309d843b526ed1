"""Edges that follow from positions alone: the Delaunay triangulation, and the shortest bridges between islands."""

import numpy as np
import pandas as pd
from scipy.spatial import Delaunay, KDTree, QhullError

from partita.core.arrays import Floats, Ints, groups
from partita.core.graph import components, simple_edges

_COLLINEAR = 1e-9  # points lie on a line if their width is less than this share of their length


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
    if len(spots) > 2 and spread[1] > _COLLINEAR * spread[0]:
        try:
            mesh = Delaunay(spots / spread[0])
        except QhullError:
            mesh = Delaunay(spots / spread[0], qhull_options="QJ")
        sides = mesh.simplices[:, [[0, 1], [1, 2], [0, 2]]].reshape(-1, 2)
        return simple_edges(np.concatenate([sides, mesh.coplanar[:, [0, 2]]]))  # those too close to tell apart
    order = np.argsort(spots @ directions[0])
    return np.column_stack([order[:-1], order[1:]])


def shortest_bridges(n: int, edges: Ints, points: Floats, owners: Ints) -> Ints:
    """The shortest links that join all parts of the map, as (island unit, land unit).

    Each unit is known by the `points` that it `owns`. As in Borůvka's algorithm for spanning trees, in each round
    every part but the largest links to its nearest.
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
