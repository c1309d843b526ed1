"""Many polygons as one valid outline, by shapely (the `geo` extra)."""

from collections.abc import Iterable
from contextlib import suppress
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd

from partita.core.arrays import Floats, Ints
from partita.problems.space import Space
from partita.problems.territory import Shapes
from partita.problems.territory.borders import polygons_of
from partita.report.rings import Polygon

_QUARTER_TURN = 90


def dissolved(shapes: Shapes, space: Space, members: Iterable[Ints]) -> list[list[Floats]]:
    """The rings around the polygons of each set of units, in the coordinates of the layer."""
    import shapely

    polygons = polygons_of(_without_jumps(shapes) if space.geographic else shapes, len(space))
    present = ~shapely.is_missing(polygons)
    areas = [_union(polygons[units[present[units]]]) for units in members]
    if space.geographic:  # or a side could be taken to go the other way around the globe
        areas = shapely.segmentize(areas, _QUARTER_TURN)
    return [[ring for polygon in _as_rings(area) for ring in polygon] for area in areas]


def mended(polygons: list[Polygon]) -> list[Polygon]:
    """Valid ones, if shapely is there. Sides may cross in a sliver that rounding has bent, or next to a pole."""
    if find_spec("shapely") is None:
        return polygons
    import shapely

    area = shapely.MultiPolygon([(outer, holes) for outer, *holes in polygons])
    return polygons if area.is_valid else _as_rings(shapely.make_valid(area, method="structure", keep_collapsed=False))


def _without_jumps(shapes: Shapes) -> Shapes:
    """A polygon that is narrower when seen from the 180th meridian jumps across it. It is put together in the east."""
    longitudes, sizes = shapes.corners[:, 0], np.diff(shapes.starts)
    polygon = np.repeat(shapes.polygons, sizes)
    both = pd.DataFrame({"given": longitudes, "eastward": longitudes % 360}).groupby(polygon)
    widths = both.max() - both.min()
    jumps = ((widths["given"] > 180) & widths["eastward"].between(0, 180, "neither")).to_numpy()[polygon]
    return shapes._replace(
        corners=np.column_stack([np.where(jumps, longitudes % 360, longitudes), shapes.corners[:, 1]])
    )


def _union(polygons: np.ndarray) -> Any:
    """Polygons that fit corner for corner are joined far faster. Others then leave an invalid shape."""
    import shapely

    with suppress(shapely.errors.GEOSException):
        if (area := shapely.coverage_union_all(polygons)).is_valid:
            return area
    return shapely.union_all(shapely.make_valid(polygons, method="structure", keep_collapsed=False))


def _as_rings(area: Any) -> list[Polygon]:
    import shapely

    parts = shapely.orient_polygons(shapely.get_parts(area))
    return [[shapely.get_coordinates(ring) for ring in rings] for rings in map(shapely.get_rings, parts) if len(rings)]
