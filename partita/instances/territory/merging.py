"""`--group-by`: where the unit is that several rows are summed into."""

import numpy as np

from partita.core.arrays import Floats, Ints, groups
from partita.instances.io.geometry import Geometry, shapely
from partita.problems.space import Space


def mean_locations(space: Space, units: Ints) -> Space:
    """`units` has the unit of each of the positions. Rows at one point give that very point."""
    assert space.positions is not None
    positions = space.positions[np.unique(units, return_index=True)[1]]
    apart = np.unique(units[(space.positions != positions[units]).any(axis=1)])
    if space.geographic:  # the mean in space, seen from the middle of the Earth: the 180th meridian is no seam
        x, y, z = _means(space.points, units)[apart].T
        positions[apart] = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).T
    else:
        positions[apart] = _means(space.positions, units)[apart]
    return Space(positions, space.geographic)


def joined_shapes(polygons: Geometry, units: Ints) -> Geometry:
    """For each unit, the union of its rows' shapes."""
    shapes, members = polygons.whole, groups(units)
    joined = polygons.series.iloc[[rows[0] for rows in members]].copy()
    several = [unit for unit, rows in enumerate(members) if len(rows) > 1]
    joined.iloc[several] = [shapely().union_all(shapes[members[unit]]) for unit in several]
    return Geometry(joined)


def _means(values: Floats, units: Ints) -> Floats:
    return np.column_stack([np.bincount(units, column) for column in values.T]) / np.bincount(units)[:, None]
