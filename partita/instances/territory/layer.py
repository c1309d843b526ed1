"""What every kind of territory file is read into, before ids, locations and adjacency are settled."""

from dataclasses import dataclass, field
from typing import Any

from partita.core.arrays import Ints
from partita.instances.io.table import Table


@dataclass(frozen=True, eq=False)
class Layer:
    """A row per unit, and whatever else the source brings."""

    table: Table
    edges: Ints | None = None
    """Pairs of row positions."""
    geometry: Any = None
    """A GeoSeries."""
    p: int | None = None
    balance: dict[str, float] = field(default_factory=dict)
