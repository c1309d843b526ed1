"""What the shapes of a map layer say (the `geo` extra): positions, shared borders, and outlines to draw."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from partita.core.arrays import Floats, Ints
from partita.core.errors import count, import_extra, listing
from partita.instances.io.files import Reading
from partita.instances.io.rows import Rows
from partita.problems.space import Space
from partita.problems.territory import Shapes

_SHORE_POINTS = 50  # at least, around each shape: a long straight side may be nearer to an island than any corner
_LEAST_LENGTH = 1e-9  # a point has none, and shapely needs a spacing above 0


@dataclass(frozen=True, eq=False)
class Geometry:
    """A shape for each row."""

    series: Any
    """A GeoSeries."""

    @property
    def crs(self) -> str:
        """The coordinate system as well-known text, or ""."""
        return self.series.crs.to_wkt() if self.series.crs else ""

    @property
    def geographic(self) -> bool:
        return bool(self.series.crs is not None and self.series.crs.is_geographic)

    @property
    def has_areas(self) -> bool:
        return bool((_shapely().get_dimensions(self.series.to_numpy()) == 2).any())

    def of_active(self, rows: Rows) -> "Geometry":
        """The active rows' shapes, repaired where invalid. Rows without one are set aside."""
        series = self.series[rows.taking_part]
        if (invalid := (~series.is_valid & ~series.isna()).to_numpy()).any():
            message = f"Repaired {count(int(invalid.sum()), 'invalid shape')}: {listing(rows.active_ids[invalid])}."
            rows.table.reading.warnings.append(message)
            series = series.make_valid()
        missing = (series.isna() | series.is_empty).to_numpy()
        rows.set_aside(missing, "no location")
        return Geometry(series[~missing])

    def centroids(self, reading: Reading) -> Space:
        shapely, crs = _shapely(), self.series.crs
        if crs is None:
            measure = "straight lines on its coordinates, since the layer has no coordinate system"
        else:
            measure = "great-circle km" if self.geographic else f"straight lines, in {crs.axis_info[0].unit_name}"
        reading.notes.append(f"Location: the centroids of the shapes; distances are {measure}.")
        return Space(shapely.get_coordinates(shapely.centroid(self.series.to_numpy())), self.geographic)

    def shared_borders(self, queen: bool) -> Ints:
        """Pairs of shapes that share a stretch of border or overlap; with `queen`, a single point is enough."""
        shapely, shapes = _shapely(), self.series.to_numpy()
        pairs = shapely.STRtree(shapes).query(shapes, predicate="intersects").T
        pairs = pairs[pairs[:, 0] < pairs[:, 1]]
        if queen:
            return pairs
        relations = shapely.relate(shapes[pairs[:, 0]], shapes[pairs[:, 1]])  # DE-9IM: 0 is interiors, 4 boundaries
        return pairs[np.array([relation[0] != "F" or relation[4] == "1" for relation in relations], dtype=bool)]

    def shore(self) -> tuple[Floats, Ints]:
        """Points along the edge of each shape, as `Space.points` has them, and the shape that each belongs to."""
        shapely, shapes = _shapely(), self.series.to_numpy()
        spaced = shapely.segmentize(shapes, np.maximum(shapely.length(shapes), _LEAST_LENGTH) / _SHORE_POINTS)
        corners, owners = shapely.get_coordinates(spaced, return_index=True)
        return Space(corners, self.geographic).points, owners

    def shapes(self) -> Shapes:
        """The polygons as plain arrays, with outer rings anticlockwise and holes clockwise."""
        shapely = _shapely()
        parts, owners = shapely.get_parts(self.series.to_numpy(), return_index=True)
        parts, within = shapely.get_parts(parts, return_index=True)  # a repair may nest collections
        polygons = shapely.get_type_id(parts) == shapely.GeometryType.POLYGON
        rings, polygon = shapely.get_rings(shapely.orient_polygons(parts[polygons]), return_index=True)
        starts = np.concatenate([[0], np.cumsum(shapely.get_num_coordinates(rings))])
        return Shapes(shapely.get_coordinates(rings), starts, polygon, owners[within][polygons])


def _shapely() -> Any:
    return import_extra("shapely", "geo")
