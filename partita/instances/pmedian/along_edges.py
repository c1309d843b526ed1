"""`--distances graph` for a p-median: its source is a graph or a map, or its table of costs gives the edges."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from partita.instances.io.files import Reading, is_path, suffix_of
from partita.instances.io.locations import PlaceOptions
from partita.instances.io.matrices import Matrix
from partita.instances.paths import Arcs, shortest_paths
from partita.instances.territory.adjacency import AdjacencyOptions
from partita.instances.territory.formats import FORMATS
from partita.instances.territory.layer import Layer
from partita.instances.territory.places import JoinOptions
from partita.instances.territory.travel import connect
from partita.instances.territory.units import Units, locate_units


def is_layer(source: Any) -> bool:
    """Whether the source brings edges or shapes. Parquet is more often a plain table."""
    if not is_path(source):
        return hasattr(type(source), "adj") or hasattr(type(source), "geometry")
    return suffix_of(Path(source)) in FORMATS.keys() - {".parquet", ".pq"}


def units_of_layer(layer: Layer, places: PlaceOptions) -> Units:
    """With the edges and distances that they would have in territory design."""
    return connect(locate_units(layer, places, JoinOptions(), []), layer, places, AdjacencyOptions())[0]


def with_shortest_paths(matrix: Matrix, reading: Reading) -> Matrix:
    """The finite entries are the edges. A row and a column with one id, or else with one number, are one place."""
    height, width = matrix.values.shape
    origins, destinations = np.arange(height), np.arange(width)
    if matrix.row_ids is not None and matrix.column_ids is not None:
        destinations = matrix.row_ids.append(matrix.column_ids).unique().get_indexer(matrix.column_ids)
    rows, columns = np.nonzero(np.isfinite(matrix.values))
    arcs = Arcs(max(height, int(destinations.max()) + 1), rows, destinations[columns], matrix.values[rows, columns])
    reading.tell_distances(f"shortest paths along the pairs that {matrix.name} gives.")
    return replace(matrix, values=shortest_paths(arcs, origins, destinations))
