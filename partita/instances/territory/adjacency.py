"""Who borders whom: as given, by shared borders or by a triangulation, with bridges to islands."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from partita.core.arrays import Ints
from partita.core.errors import InputError, check_choice, count, listing
from partita.core.text import unguarded
from partita.instances.io.columns import Table, as_text
from partita.instances.io.files import Reading, is_path
from partita.instances.io.grid import Grid
from partita.instances.io.table import read_cells, table_of_grid
from partita.instances.territory.proximity import delaunay_edges, shortest_bridges
from partita.instances.territory.units import Units

CONTIGUITIES = ("rook", "queen")
_MOST_BRIDGES_NAMED = 50
_END_NAMES = (("from", "to"), ("source", "target"))


@dataclass(frozen=True)
class AdjacencyOptions:
    """What the user says about who borders whom."""

    edges: Any = None
    contiguity: str = "rook"
    bridges: bool = True

    def __post_init__(self) -> None:
        check_choice("adjacency", self.contiguity, CONTIGUITIES)


@dataclass(frozen=True, eq=False)
class Adjacency:
    edges: Ints
    """Pairs of units, the bridges among them."""
    source: dict[str, Any]
    """How they were found, for the result's record."""


def read_adjacency(units: Units, in_source: Ints | None, options: AdjacencyOptions) -> Adjacency:
    """The user's edges come before those `in_source`, which are pairs of rows, and these before implied ones."""
    rows = units.rows
    given = in_source if options.edges is None else _read_edges(options.edges, rows.ids, rows.table.reading)
    edges: Ints
    if given is not None:
        active = rows.taking_part
        edges, origin = (np.cumsum(active) - 1)[given[active[given].all(axis=1)]], "as given"
    elif units.polygons is not None:
        edges = units.polygons.shared_borders(queen=options.contiguity == "queen")
        origin = f"shared borders ({options.contiguity})"
    else:
        edges, origin = delaunay_edges(units.space.flat), "Delaunay triangulation"
    rows.table.reading.notes.append(f"Adjacency: {origin}.")
    links = _bridges(units, edges) if options.bridges else edges[:0]
    named = [list(rows.active_ids[link]) for link in links] if options.bridges else False
    return Adjacency(np.concatenate([edges, links]), {"adjacency": options.contiguity, "bridges": named})


def _bridges(units: Units, edges: Ints) -> Ints:
    ids = units.rows.active_ids
    points, owners = (units.space.points, np.arange(len(ids))) if units.polygons is None else units.polygons.shore()
    links = shortest_bridges(len(ids), edges, points, owners)
    if len(links):
        named = listing((" – ".join(ids[link]) for link in links), _MOST_BRIDGES_NAMED)
        message = f"Linked {count(len(links), 'island')} to the nearest land: {named}. --no-bridges turns this off."
        units.rows.table.reading.warnings.append(message)
    return links


def _read_edges(source: Any, ids: pd.Index, reading: Reading) -> Ints:
    """Pairs of positions in `ids`, from a table with two columns of ids or from a sequence of pairs."""
    if not is_path(source) and not isinstance(source, pd.DataFrame):
        source = pd.DataFrame([list(pair)[:2] for pair in source], columns=["from", "to"])
    table = _edge_table(source, ids, reading) if is_path(source) or len(source) else None
    if table is None:
        return np.empty((0, 2), dtype=np.int64)
    named = [[table.find([name]) for name in names] for names in _END_NAMES]
    columns = next(([str(name) for name in pair] for pair in named if all(pair)), table.columns[:2])
    if len(columns) < 2:
        raise InputError(f'{table.name} needs two columns of ids, "from" and "to".')
    ends = []
    for column in columns:
        texts = table.texts(column)
        places = ids.get_indexer(texts)
        places[places < 0] = ids.get_indexer([unguarded(text) for text in texts[places < 0]])
        if len(unknown := np.flatnonzero(places < 0)):
            raise InputError(
                f'{table.place(unknown[0], column)}: the edge names the unknown id "{texts[unknown[0]]}" '
                f"({count(len(unknown), 'such edge')}). Use the ids of the units, or drop the edge."
            )
        ends.append(places)
    return np.column_stack(ends)


def _edge_table(source: Any, ids: pd.Index, reading: Reading) -> Table | None:
    """The table of edges, whose header may be missing. None if it has a header alone."""
    found = read_cells(source, reading)
    if not isinstance(found, Grid):
        return found
    first = found.first_row
    if any(as_text(cell) in ids for cell in first[:2]) and [str(cell).lower() for cell in first[:2]] != ["from", "to"]:
        return table_of_grid(found, reading, ["from", "to", *[""] * (len(first) - 2)])
    return table_of_grid(found, reading) if any(map(any, found.rows[found.start + 1 :])) else None
