"""`read_territory`: from any source to a checked problem."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from partita.core.arrays import Ints
from partita.core.errors import InputError, count, listing, suggestion
from partita.instances.io.files import Reading, is_path, read_json, suffix_of, unreadable_as
from partita.instances.io.locations import Axes, given_axes, locate, no_location, usual_axes
from partita.instances.io.matrices import distances_between
from partita.instances.io.rows import Rows, identify
from partita.instances.io.table import read_table
from partita.instances.territory.activities import read_activities
from partita.instances.territory.adjacency import bridges as shortest_bridges
from partita.instances.territory.adjacency import delaunay_edges, read_edges
from partita.instances.territory.dat import read_dat
from partita.instances.territory.layer import Layer
from partita.instances.territory.side_constraints import Wishes, read_demands
from partita.problems.space import Space
from partita.problems.territory import TerritoryProblem

MOST_UNITS = 1_000_000
_MAP_SUFFIXES = (".shp", ".gpkg", ".geojson", ".fgb", ".zip", ".kml", ".gml")
_CONTIGUITY = ("rook", "queen")


def read_territory(
    source: Any,
    p: int | None = None,
    *,
    balance: Mapping[str, float | None] | Iterable[str] | str | None = None,
    tolerance: float | None = None,
    objective: str = "median",
    weight: str | None = None,
    start: Any = None,
    max_moved: float | str | None = None,
    centers: Any = None,
    pin: Any = None,
    shares: Any = None,
    id: str | None = None,
    x: str | None = None,
    y: str | None = None,
    lat: str | None = None,
    lon: str | None = None,
    edges: Any = None,
    distances: Any = None,
    adjacency: str = "rook",
    bridges: bool = True,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> TerritoryProblem:
    """Read units from a path, a DataFrame, a GeoDataFrame or a networkx graph, to be split into `p` territories.

    `balance` names the activities: {"sales": 0.05}, ["sales", "visits"] or "sales:0.05,visits". Those without a
    tolerance of their own get `tolerance` (0.05). `edges` (pairs of ids) replaces the adjacency that the source gives
    or implies, and `distances` (a matrix) the distances. docs/input.md has the formats.

    `start` is today's plan, as `evaluate` takes one, and `max_moved` ("10%", or a number) limits the units that leave
    their territory. `centers` (ids, or {id: territory}) are home bases, `pin` is {id: territory}, and `shares` is
    {territory: its target, against 1 for those not named}. Each may be a file.
    """
    if adjacency not in _CONTIGUITY:
        raise InputError(f'There is no adjacency "{adjacency}". {suggestion(adjacency, _CONTIGUITY)}')
    reading = Reading(sheet, decimal, encoding)
    layer = _read_layer(source, reading)
    if p is None and layer.p is None:
        raise InputError("The number of territories is missing. Give it with -p.")
    if len(layer.table) > MOST_UNITS:
        raise InputError(
            f"{layer.table.name} has {len(layer.table):,} units, and the limit is {MOST_UNITS:,}. Merge some."
        )
    rows = identify(layer.table, id)
    axes = given_axes(layer.table, x, y, lat, lon)
    if axes is None and layer.geometry is None and (axes := usual_axes(layer.table)) is None and distances is None:
        raise no_location(layer.table)
    space, polygons = _place(rows, layer, axes)
    if distances is not None:
        matrix = distances_between(distances, rows.ids, rows.active_ids, reading)
        space = Space(matrix=matrix) if space is None else replace(space, matrix=matrix)
    assert space is not None
    pairs = _adjacency(
        rows, layer.edges if edges is None else read_edges(edges, rows.ids, reading), space, polygons, adjacency
    )
    links = _bridges(rows, pairs, space, polygons) if bridges else pairs[:0]
    activities = read_activities(rows.active, balance, tolerance, layer.balance)
    weights = _weights(rows, weight, objective)
    options: dict[str, Any] = {**(axes.named() if axes else {}), "weight": weight, "adjacency": adjacency}
    options |= {"bridges": [list(rows.active_ids[link]) for link in links] if bridges else False}
    if layer.geometry is not None:
        options["crs"] = layer.geometry.crs.to_wkt() if layer.geometry.crs else ""
    shapes = None if polygons is None or axes else _maps().shapes_of(polygons)
    p = layer.p if p is None else p
    demands = read_demands(rows, p or 0, Wishes(start, max_moved, centers, pin, shares))
    all_edges = np.concatenate([pairs, links])
    return TerritoryProblem(
        rows.roster(options), space, all_edges, activities, p or 0, objective, weights, shapes, demands
    )


def _maps() -> Any:
    from partita.instances.territory import maps

    return maps


def _read_layer(source: Any, reading: Reading) -> Layer:
    if isinstance(source, pd.DataFrame):
        is_map = hasattr(type(source), "geometry")
        return (
            _maps().layer_of_map(source, "The GeoDataFrame", reading) if is_map else Layer(read_table(source, reading))
        )
    suffix = suffix_of(path := Path(source)) if is_path(source) else None
    if suffix == ".dat":
        return read_dat(path, reading)
    if suffix in _MAP_SUFFIXES:
        return _maps().read_map(path, reading)
    if suffix not in (".graphml", ".json") and not hasattr(source, "adj"):
        return Layer(read_table(source, reading))
    from partita.instances.territory import graphs

    if suffix is None:
        return graphs.layer_of_graph(source, "The graph", reading)
    if suffix == ".graphml":
        return graphs.read_graphml(path, reading)
    with unreadable_as(path, "JSON"):
        content = read_json(path, reading)
    return (
        _maps().read_map(path, reading)
        if isinstance(content, dict) and "features" in content
        else graphs.layer_of_json(content, path, reading)
    )


def _place(rows: Rows, layer: Layer, axes: Axes | None) -> tuple[Space | None, Any]:
    """The active rows' positions, if they have any, and their polygons, if they have those."""
    space = Space(locate(rows, axes), axes.geographic) if axes else None
    if layer.geometry is None:
        return space, None
    located = rows.active_ids
    geometry = _maps().usable_geometry(rows, layer.geometry)
    if space is None:
        space = Space(*_maps().centroids(geometry, rows.table.reading))
    else:
        space = replace(space, positions=np.asarray(space.positions)[located.isin(rows.active_ids)])
    return space, geometry if _maps().has_areas(geometry) else None


def _adjacency(rows: Rows, given: Ints | None, space: Space, polygons: Any, contiguity: str) -> Ints:
    """Edges between the active rows."""
    pairs: Ints
    if given is not None:
        active = rows.taking_part
        pairs = (np.cumsum(active) - 1)[given[active[given].all(axis=1)]]
        origin = "as given"
    elif polygons is not None:
        pairs = _maps().shared_borders(polygons, contiguity == "queen")
        origin = f"shared borders ({contiguity})"
    else:
        pairs = delaunay_edges(space.flat)
        origin = "Delaunay triangulation"
    rows.table.reading.notes.append(f"Adjacency: {origin}.")
    return pairs


def _bridges(rows: Rows, edges: Ints, space: Space, polygons: Any) -> Ints:
    n = len(space)
    points = space.points
    owners: Ints = np.arange(n)
    if polygons is not None:
        corners, owners = _maps().shore(polygons)
        points = Space(corners, bool(polygons.crs and polygons.crs.is_geographic)).points
    links = shortest_bridges(n, edges, points, owners)
    if len(links):
        named = listing((" – ".join(rows.active_ids[link]) for link in links), 50)
        message = f"Linked {count(len(links), 'island')} to the nearest land: {named}. --no-bridges turns this off."
        rows.table.reading.warnings.append(message)
    return links


def _weights(rows: Rows, column: str | None, objective: str) -> np.ndarray:
    table = rows.active
    if column is None:
        return np.ones(len(table))
    if objective in ("center", "diameter"):
        table.reading.warnings.append(f'The objective {objective} has no weights, so "{column}" has no effect.')
    return table.numbers(table.column(column), negative=False)
