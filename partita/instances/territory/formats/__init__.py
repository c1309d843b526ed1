"""The formats that bring more than a table: edges, shapes or settings.

A new one is a file here with a function `(path, reading) -> Layer`, and a row in `FORMATS`.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from partita.instances.io.files import Reading, is_path, read_json, suffix_of, unreadable_as
from partita.instances.io.table import read_table
from partita.instances.territory.formats import dat, graphs, maps
from partita.instances.territory.layer import Layer


def _read_json(path: Path, reading: Reading) -> Layer:
    """GeoJSON and networkx's graphs share this ending."""
    with unreadable_as(path, "JSON"):
        content = read_json(path, reading)
    if isinstance(content, dict) and "features" in content:
        return maps.read_map(path, reading)
    return graphs.layer_of_json(content, path, reading)


FORMATS: dict[str, Callable[[Path, Reading], Layer]] = {
    ".dat": dat.read_dat,
    ".graphml": graphs.read_graphml,
    ".json": _read_json,
    **dict.fromkeys((".shp", ".gpkg", ".geojson", ".fgb", ".zip", ".kml", ".gml"), maps.read_map),
}
"""By the file's ending. Any other file is taken for a plain table."""


def read_layer(source: Any, reading: Reading) -> Layer:
    """From a path, a DataFrame, a GeoDataFrame or a networkx graph."""
    if is_path(source):
        if reader := FORMATS.get(suffix_of(Path(source))):
            return reader(Path(source), reading)
    elif isinstance(source, pd.DataFrame):
        if hasattr(type(source), "geometry"):
            return maps.layer_of_map(source, "The GeoDataFrame", reading)
    elif hasattr(source, "adj"):
        return graphs.layer_of_graph(source, "The graph", reading)
    return Layer(read_table(source, reading))
