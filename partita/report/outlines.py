"""The land around points: each point owns its Voronoi cell, out to a margin around them all."""

from collections import defaultdict

import numpy as np
from scipy.ndimage import binary_fill_holes
from scipy.spatial import Delaunay, KDTree

from partita.core.arrays import Floats, Ints

_NOBODY = -1
_MARGIN_IN_GAPS, _WIDE_GAP = 1.5, 0.9  # the land reaches past nine in ten gaps between near points, so it has few holes
_MARGIN_DIVISORS = np.array(
    [50, 4]
)  # of the map's extent: the least margin bounds the grid, and the most keeps a shape


class Cells:
    """The Voronoi diagram of some points, closed off by a grid of points that belong to nobody."""

    def __init__(self, points: Floats) -> None:
        self.owned = np.unique(points, axis=0, return_index=True)[1]
        sites = np.concatenate([points[self.owned], _surroundings(points[self.owned])])
        middle = sites.mean(axis=0)
        mesh = Delaunay(sites - middle)
        self.sites = len(sites)
        self.corners = middle + _circumcentres(mesh.points[mesh.simplices])
        # Triangles run anticlockwise. So on the way into one over its side from a to b, a lies to the left.
        self.left = mesh.simplices[:, [1, 2, 0]].ravel()
        self.right = mesh.simplices[:, [2, 0, 1]].ravel()
        self.origin = mesh.neighbors.ravel()
        self.end = np.repeat(np.arange(len(mesh.simplices)), 3)

    def outlines(self, groups: Ints) -> tuple[dict[int, list[Floats]], Ints]:
        """The rings around each group (numbered from 0), and the pairs of groups that touch."""
        of_site = np.full(self.sites, _NOBODY)
        of_site[: len(self.owned)] = groups[self.owned]
        left, right = of_site[self.left], of_site[self.right]
        border = (left != right) & (left != _NOBODY)
        following: dict[int, dict[int, int]] = defaultdict(dict)
        for group, origin, end in np.column_stack([left, self.origin, self.end])[border].tolist():
            following[group][origin] = end
        rings = {group: [self.corners[ring] for ring in _cycles(steps)] for group, steps in following.items()}
        return rings, np.column_stack([left, right])[border & (right != _NOBODY)]


def _surroundings(points: Floats) -> Floats:
    """Points of a slightly irregular grid that lie outside the `points`, and well away from them."""
    tree = KDTree(points)
    extent = float(np.ptp(points, axis=0).max()) or 1.0
    gaps = tree.query(points, k=min(4, len(points)))[0].reshape(len(points), -1)[:, -1]
    margin = float(np.clip(_MARGIN_IN_GAPS * np.quantile(gaps, _WIDE_GAP), *extent / _MARGIN_DIVISORS))
    low = points.min(axis=0) - 2 * margin
    high = points.max(axis=0) + 2 * margin
    grid = np.mgrid[low[0] : high[0] : margin / 2, low[1] : high[1] : margin / 2].transpose(1, 2, 0)
    grid += np.random.default_rng(0).uniform(0, margin / 100, grid.shape)
    return grid[~binary_fill_holes(tree.query(grid)[0] <= margin)]


def _circumcentres(triangles: Floats) -> Floats:
    a, b, c = (triangles[:, k, 0] + 1j * triangles[:, k, 1] for k in range(3))
    b, c = b - a, c - a
    area = (b.conj() * c).imag
    centres = a + (abs(b) ** 2 * c - abs(c) ** 2 * b) / (2j * np.where(area == 0, np.inf, area))
    return np.column_stack([centres.real, centres.imag])


def _cycles(following: dict[int, int]) -> list[list[int]]:
    cycles = []
    while following:
        start, at = following.popitem()
        cycles.append([start])
        while at in following:
            cycles[-1].append(at)
            at = following.pop(at)
    return cycles
