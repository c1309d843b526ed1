"""How long the border between two adjacent units is, on the map that the report draws."""

import numpy as np
import pandas as pd

from partita.core.arrays import Floats, Ints
from partita.core.errors import import_extra
from partita.problems.cells import Cells
from partita.problems.territory.data import Shapes, TerritoryData

WIDEST_SLIVER = 0.01  # of the side of a square as large as the smaller shape; a river or a strait is wider


def border_lengths(problem: TerritoryData) -> Floats:
    """For each of `problem.edges`, in the unit of `space.flat`. It is 0 for units that do not touch, such as a link."""
    edges = problem.edges
    if problem.shapes is None:
        return _totals(edges, *Cells(problem.space.flat).borders())
    shapes = problem.shapes._replace(corners=problem.space.project(problem.shapes.corners))
    lengths = _totals(edges, *_repeated_sides(shapes))
    if (inexact := lengths == 0).any():
        lengths[inexact] = _lengths_alongside(shapes, problem.n, edges[inexact])
    return lengths


def polygons_of(shapes: Shapes, n: int) -> np.ndarray:
    """A shapely multipolygon for each of `n` units, or None (the `geo` extra)."""
    shapely = import_extra("shapely", "geo")
    rings = shapely.linearrings(shapes.corners, indices=_ring_of_corner(shapes))
    polygons = shapely.polygons(rings, indices=shapes.polygons)
    return shapely.multipolygons(polygons, indices=shapes.owners, out=np.full(n, None))


def _ring_of_corner(shapes: Shapes) -> Ints:
    return np.repeat(np.arange(len(shapes.polygons)), np.diff(shapes.starts))


def _totals(edges: Ints, pairs: Ints, lengths: Floats) -> Floats:
    """For each edge, the sum of the lengths of the pairs that equal it."""
    key = np.array([1 << 32, 1])
    edge = pd.Index(edges @ key).get_indexer(np.sort(pairs, axis=1) @ key)
    return np.bincount(edge[edge >= 0], lengths[edge >= 0], len(edges)).astype(float)


def _repeated_sides(shapes: Shapes) -> tuple[Ints, Floats]:
    """For each straight side that two outlines have, corner for corner: their units, and its length."""
    ring, points = _ring_of_corner(shapes), shapes.corners @ np.array([1, 1j])
    first = np.flatnonzero(ring[:-1] == ring[1:])
    corner = pd.factorize(points)[0]
    low, high = np.sort([corner[first], corner[first + 1]], axis=0)
    order = np.argsort(sides := low * len(corner) + high)
    repeated = np.flatnonzero(np.diff(sides[order]) == 0)
    one, other = first[order[repeated]], first[order[repeated + 1]]
    return shapes.owners[shapes.polygons[ring[np.column_stack([one, other])]]], np.abs(points[one + 1] - points[one])


def _lengths_alongside(shapes: Shapes, n: int, pairs: Ints) -> Floats:
    """How much of one unit's outline is within a sliver of the other, less what a mere corner would give."""
    shapely = import_extra("shapely", "geo")
    both = polygons_of(shapes, n)[pairs]
    slivers = np.nan_to_num(WIDEST_SLIVER * np.sqrt(shapely.area(both).min(axis=1)))
    near = shapely.intersection(shapely.boundary(both[:, 0]), shapely.buffer(both[:, 1], slivers, quad_segs=2))
    return np.fmax(shapely.length(near) - 2 * slivers, 0)
