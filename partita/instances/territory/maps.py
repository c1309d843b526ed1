"""Map layers (the `geo` extra): their tables, the units' positions, shared borders, and outlines to draw."""

from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from partita.core.arrays import Floats, Ints
from partita.core.errors import count, import_extra, listing
from partita.instances.io.files import Reading, existing, read_bytes, suffix_of, unreadable_as
from partita.instances.io.limits import check_bytes, check_cells
from partita.instances.io.rows import Rows
from partita.instances.io.table import table_of_frame
from partita.instances.territory.layer import Layer
from partita.problems.territory import Shapes

geopandas = import_extra("geopandas", "geo")
pyogrio = import_extra("pyogrio", "geo")
shapely = import_extra("shapely", "geo")

_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def read_map(path: Path, reading: Reading) -> Layer:
    with unreadable_as(path, "a map layer"), TemporaryDirectory() as scratch:
        source = _unpacked(path, Path(scratch), reading)
        names = list(geopandas.list_layers(source)["name"])
        if reading.sheet is None and len(names) > 1:
            reading.notes.append(f'Read layer "{names[0]}" of {listing(names)}. --sheet picks another.')
        chosen = {"layer": reading.sheet or names[0], "encoding": reading.encoding}
        layer = pyogrio.read_info(source, force_feature_count=True, **chosen)
        check_cells(path, layer["features"] * len(layer["fields"]), layer["features"])
        frame = geopandas.read_file(source, on_invalid="fix", **chosen)
    frame.index = pd.RangeIndex(1, len(frame) + 1)
    return layer_of_map(frame, str(path), reading)


def _unpacked(path: Path, scratch: Path, reading: Reading) -> Path | BytesIO:
    """What GDAL can open: the file itself, or an unpacked copy with a shapefile's other parts beside it."""
    if path.suffix.lower() != ".gz":
        if suffix_of(path) == ".zip":
            read_bytes(path, reading)  # checks what it unpacks to
        suffixes = _SHAPEFILE_PARTS[1:] if suffix_of(path) == ".shp" else ()
        parts = [path.with_suffix(suffix.upper() if path.suffix.isupper() else suffix) for suffix in suffixes]
        check_bytes(path, sum(part.stat().st_size for part in (existing(path, reading), *parts) if part.exists()))
        return path
    inner = Path(path.stem)
    (scratch / inner).write_bytes(read_bytes(path, reading))
    for suffix in _SHAPEFILE_PARTS[1:] if suffix_of(path) == ".shp" else ():
        for part in (path.parent / inner.with_suffix(suffix), path.parent / f"{inner.with_suffix(suffix)}.gz"):
            if part.exists():
                (scratch / inner.with_suffix(suffix)).write_bytes(read_bytes(part, reading))
    return scratch / inner


def layer_of_map(frame: Any, name: str, reading: Reading) -> Layer:
    if getattr(frame, "active_geometry_name", None) is None:
        return Layer(table_of_frame(frame, name, reading))
    cells = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    if cells.columns.empty and cells.index.name is None:
        cells = cells.rename_axis("id")
    return Layer(table_of_frame(cells, name, reading), geometry=frame.geometry)


def usable_geometry(rows: Rows, geometry: Any) -> Any:
    """The active rows' geometries, repaired where invalid. Rows without one are set aside."""
    geometry = geometry[rows.taking_part]
    if (invalid := (~geometry.is_valid & ~geometry.isna()).to_numpy()).any():
        message = f"Repaired {count(int(invalid.sum()), 'invalid shape')}: {listing(rows.active_ids[invalid])}."
        rows.table.reading.warnings.append(message)
        geometry = geometry.make_valid()
    missing = (geometry.isna() | geometry.is_empty).to_numpy()
    rows.set_aside(missing, "no location")
    return geometry[~missing]


def centroids(geometry: Any, reading: Reading) -> tuple[Floats, bool]:
    """The centroids, and whether they are longitude and latitude."""
    crs = geometry.crs
    geographic = bool(crs is not None and crs.is_geographic)
    if crs is None:
        measure = "straight lines on its coordinates, since the layer has no coordinate system"
    else:
        measure = "great-circle km" if geographic else f"straight lines, in {crs.axis_info[0].unit_name}"
    reading.notes.append(f"Location: the centroids of the shapes; distances are {measure}.")
    return shapely.get_coordinates(shapely.centroid(geometry.to_numpy())), geographic


def has_areas(geometry: Any) -> bool:
    return bool((shapely.get_dimensions(geometry.to_numpy()) == 2).any())


def shared_borders(geometry: Any, queen: bool) -> Ints:
    """Pairs of shapes that share a stretch of border or overlap; with `queen`, a single point is enough."""
    shapes = geometry.to_numpy()
    pairs = shapely.STRtree(shapes).query(shapes, predicate="intersects").T
    pairs = pairs[pairs[:, 0] < pairs[:, 1]]
    if queen:
        return pairs
    relations = shapely.relate(shapes[pairs[:, 0]], shapes[pairs[:, 1]])
    return pairs[np.array([relation[0] != "F" or relation[4] == "1" for relation in relations], dtype=bool)]


def shore(geometry: Any) -> tuple[Floats, Ints]:
    """Points along the edge of each shape, and the shape that each belongs to."""
    shapes = geometry.to_numpy()
    spaced = shapely.segmentize(shapes, np.maximum(shapely.length(shapes), 1e-9) / 50)
    return shapely.get_coordinates(spaced, return_index=True)


def shapes_of(geometry: Any) -> Shapes:
    """The polygons as plain arrays, with outer rings anticlockwise and holes clockwise."""
    parts, owners = shapely.get_parts(geometry.to_numpy(), return_index=True)
    parts, within = shapely.get_parts(parts, return_index=True)  # a repaired shape may be a collection of collections
    polygons = shapely.get_type_id(parts) == shapely.GeometryType.POLYGON
    rings, polygon = shapely.get_rings(shapely.orient_polygons(parts[polygons]), return_index=True)
    starts = np.concatenate([[0], np.cumsum(shapely.get_num_coordinates(rings))])
    return Shapes(shapely.get_coordinates(rings), starts, polygon, owners[within][polygons])
