"""What every kind of territory file is read into, before ids, locations and adjacency are settled."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from partita.core.arrays import Ints
from partita.instances.io.columns import Table
from partita.instances.io.geometry import Geometry


@dataclass(frozen=True, eq=False)
class Layer:
    """A row per unit, and whatever else the source brings."""

    table: Table
    edges: Ints | None = None
    """Pairs of row positions."""
    geometry: Geometry | None = None
    p: int | None = None
    balance: dict[str, float] = field(default_factory=dict)
    """The activities that the file names, with their tolerances."""
    edge_attributes: Sequence[Mapping[Any, Any]] = ()
    """By edge, if the source is a graph."""
