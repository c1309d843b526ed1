"""Parquet whose metadata marks a column of shapes."""

from io import BytesIO
from pathlib import Path

from partita.core.errors import import_extra
from partita.instances.io.files import Reading, read_bytes, unreadable_as
from partita.instances.io.formats.parquet import open_parquet
from partita.instances.io.table import table_of_frame
from partita.instances.territory.formats.maps import layer_of_map
from partita.instances.territory.layer import Layer


def read_parquet(path: Path, reading: Reading) -> Layer:
    """A map layer, or a plain table if no column is marked."""
    file = open_parquet(content := read_bytes(path, reading), path)
    with unreadable_as(path, "Parquet"):
        if b"geo" not in (file.metadata.metadata or {}):
            return Layer(table_of_frame(file.read().to_pandas(), str(path), reading))
        return layer_of_map(import_extra("geopandas", "geo").read_parquet(BytesIO(content)), str(path), reading)
