"""Who borders whom: as given, by shared borders or by a triangulation, with bridges to islands."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from partita.core.arrays import Ints
from partita.core.errors import check_choice, count, listing
from partita.instances.territory.borders import shared_borders
from partita.instances.territory.edges import read_edges
from partita.instances.territory.proximity import delaunay_edges, links_between_islands, shortest_bridges
from partita.instances.territory.shapes import shore
from partita.instances.territory.units import Units

CONTIGUITIES = ("rook", "queen")
_MOST_BRIDGES_NAMED = 50


@dataclass(frozen=True)
class AdjacencyOptions:
    """What the user says about who borders whom."""

    edges: Any = None
    edge_columns: Any = None
    adjacency: str = "rook"
    bridges: bool = True

    def __post_init__(self) -> None:
        check_choice("adjacency", self.adjacency, CONTIGUITIES)


@dataclass(frozen=True, eq=False)
class Adjacency:
    edges: Ints
    """Pairs of units, the bridges among them."""
    source: dict[str, Any]
    """How they were found, for the result's record."""


def read_adjacency(units: Units, in_source: Ints | None, options: AdjacencyOptions) -> Adjacency:
    """The user's edges come before those `in_source`, which are pairs of rows, and these before implied ones."""
    rows = units.rows
    given = in_source if options.edges is None else read_edges(options.edges, rows, options.edge_columns)
    edges: Ints
    if given is not None:
        active = rows.taking_part
        edges, origin = (np.cumsum(active) - 1)[given[active[given].all(axis=1)]], "as given"
    elif units.polygons is not None:
        edges, gaps = shared_borders(units.polygons, queen=options.adjacency == "queen")
        origin = f"shared borders ({options.adjacency})" + f", {gaps:,} of them across small gaps" * bool(gaps)
    else:
        edges, origin = delaunay_edges(units.space.flat), "Delaunay triangulation"
        _warn_of_long_edges(units, edges)
    rows.table.reading.notes.append(f"Adjacency: {origin}.")
    links = _bridges(units, edges) if options.bridges else edges[:0]
    named = [list(rows.active_ids[link]) for link in links] if options.bridges else False
    return Adjacency(np.concatenate([edges, links]), {"adjacency": options.adjacency, "bridges": named})


def _bridges(units: Units, edges: Ints) -> Ints:
    ids = units.rows.active_ids
    points, owners = (units.space.points, np.arange(len(ids))) if units.polygons is None else shore(units.polygons)
    links = shortest_bridges(len(ids), edges, points, owners)
    if len(links):
        named = listing((" – ".join(ids[link]) for link in links), _MOST_BRIDGES_NAMED)
        message = f"Linked {count(len(links), 'island')} to the nearest land: {named}. --no-bridges turns this off."
        units.rows.table.reading.warnings.append(message)
    return links


def _warn_of_long_edges(units: Units, edges: Ints) -> None:
    """A triangulation joins an island to the mainland as if they were neighbours."""
    space, ids = units.space, units.rows.active_ids
    if len(links := links_between_islands(space.flat, edges)):
        named = (
            f"{ids[a]} – {ids[b]} ({space.distances(np.array([a]), np.array([b])).item():,.4g}{' km' * space.in_km})"
            for a, b in links
        )
        units.rows.table.reading.warnings.append(
            f"The map has {len(links) + 1} parts that only edges far longer than usual join, the shortest being "
            f"{listing(named)}. Territories may reach across, and split a part. --pin keeps units together."
        )
