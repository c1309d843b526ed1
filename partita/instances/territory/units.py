"""From a layer to units: which rows take part, and where they are."""

from dataclasses import dataclass, replace

import numpy as np

from partita.core.errors import InputError
from partita.instances.io.locations import Axes, PlaceOptions, locate, no_location
from partita.instances.io.matrices import distances_between
from partita.instances.io.rows import Rows, identify
from partita.instances.territory.geometry import Geometry
from partita.instances.territory.layer import Layer
from partita.problems.space import Space
from partita.problems.territory import Shapes

MOST_UNITS = 1_000_000


@dataclass(frozen=True, eq=False)
class Units:
    """No row is set aside after this. `space` and `polygons` follow the active rows."""

    rows: Rows
    space: Space
    axes: Axes | None
    """The columns that the positions came from, if they did."""
    polygons: Geometry | None

    def shapes(self) -> Shapes | None:
        """The outlines to draw. Positions from columns need not share their coordinates."""
        return None if self.polygons is None or self.axes else self.polygons.shapes()


def locate_units(layer: Layer, places: PlaceOptions) -> Units:
    """Positions are in the columns that the user names, or else the shapes' centroids, or else in usual columns."""
    table = layer.table
    if len(table) > MOST_UNITS:
        raise InputError(f"{table.name} has {len(table):,} units, and the limit is {MOST_UNITS:,}. Merge some.")
    rows = identify(table, places.id)
    axes = places.axes(table, guess=layer.geometry is None)
    space = Space(locate(rows, axes), axes.geographic) if axes else None
    polygons = None
    if layer.geometry is not None:
        located = rows.active_ids
        geometry = layer.geometry.of_active(rows)
        polygons = geometry if geometry.has_areas else None
        if space is None:
            space = geometry.centroids(table.reading)
        else:
            space = replace(space, positions=np.asarray(space.positions)[located.isin(rows.active_ids)])
    if places.distances is not None:
        matrix = distances_between(places.distances, rows.ids, rows.active_ids, table.reading)
        space = Space(matrix=matrix) if space is None else replace(space, matrix=matrix)
    if space is None:
        raise no_location(table)
    return Units(rows, space, axes, polygons)
