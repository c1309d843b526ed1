"""Map layers (the `geo` extra): whatever GDAL reads, and GeoDataFrames."""

from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from partita.core.errors import import_extra, listing
from partita.instances.io.files import Reading, existing, read_bytes, suffix_of, unreadable_as
from partita.instances.io.limits import check_bytes, check_cells
from partita.instances.io.table import table_of_frame
from partita.instances.territory.geometry import Geometry
from partita.instances.territory.layer import Layer

_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")


def read_map(path: Path, reading: Reading) -> Layer:
    """The layer that `reading.sheet` names, or else the first."""
    geopandas, pyogrio = import_extra("geopandas", "geo"), import_extra("pyogrio", "geo")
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
    suffixes = _SHAPEFILE_PARTS if suffix_of(path) == ".shp" else ()
    if path.suffix.lower() != ".gz":
        if suffix_of(path) == ".zip":
            read_bytes(path, reading)  # checks what it unpacks to
        parts = [path.with_suffix(suffix.upper() if path.suffix.isupper() else suffix) for suffix in suffixes]
        check_bytes(path, sum(part.stat().st_size for part in (existing(path, reading), *parts) if part.exists()))
        return path
    inner = Path(path.stem)
    (scratch / inner).write_bytes(read_bytes(path, reading))
    for suffix in suffixes:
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
    return Layer(table_of_frame(cells, name, reading), geometry=Geometry(frame.geometry))
