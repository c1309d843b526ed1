"""Where the rows are: by the columns that the user names, or else by the one plausible guess."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from partita.core.arrays import Floats
from partita.core.errors import InputError, listing
from partita.instances.io.axes import ORDERS
from partita.instances.io.axes import Axes as Axes
from partita.instances.io.axis_guesses import are_named_as_degrees, guess_axes, guess_order
from partita.instances.io.columns import Table
from partita.instances.io.files import is_path
from partita.instances.io.location_checks import check_plane, check_points, stranded_at_origin
from partita.instances.io.rows import Rows
from partita.problems.space import Space


@dataclass(frozen=True)
class PlaceOptions:
    """What the user says about which row is which, and where it is."""

    id: str | None = None
    x: str | None = None
    y: str | None = None
    lat: str | None = None
    lon: str | None = None
    location: str | None = None
    distances: Any = None
    layout: Any = None
    roads: Any = None

    def __post_init__(self) -> None:
        if self.roads is not None and self.distances is not None:
            raise InputError("--roads and --distances both give the distances. Leave one out.")

    @property
    def along_edges(self) -> bool:
        """Whether the distances are shortest paths along the edges. A file that is called "graph" is a file."""
        return is_path(self.distances) and str(self.distances) == "graph" and not Path("graph").is_file()

    def axes(self, table: Table, guess: bool = True) -> Axes | None:
        """The axes that the user named. Failing that, with `guess`, those that names and values point to."""
        named = {name for name in ("x", "y", "lat", "lon", "location") if getattr(self, name) is not None}
        if named == {"x", "y"}:
            east, north = table.column(self.x), table.column(self.y)
            return Axes(east, north, geographic=False, doubtful=are_named_as_degrees(east, north))
        if named == {"lat", "lon"}:
            return Axes(table.column(self.lon), table.column(self.lat), geographic=True)
        if named == {"location"}:
            name, order = self.column_and_order()
            return Axes.of_cells(table.column(name), order) if order else guess_order(table, table.column(name))
        if named:
            raise InputError(
                "Name the location by --x and --y together, by --lat and --lon together, or by --location alone."
            )
        return guess_axes(table) if guess else None

    def column_and_order(self) -> tuple[str | None, str | None]:
        """The two parts of --location COL:ORDER."""
        name, _, order = (self.location or "").rpartition(":")
        return (name, order) if name and order in ORDERS else (self.location, None)


def no_location(table: Table, further: str = "") -> InputError:
    return InputError(
        f"{table.name}: found no columns with a location among {listing(table.columns, 12)}. "
        f"Name them with --x and --y, with --lat and --lon, or with --location, or give --distances.{further}"
    )


def locate(rows: Rows, axes: Axes) -> Floats:
    """The positions of the active rows, after those without one have been set aside. What is odd is warned of."""
    rows.set_aside(axes.missing(rows.active), "no location")
    positions = axes.positions(rows.active)
    if axes.doubtful:
        check_plane(rows, axes, positions)
    return checked(rows, positions, axes.geographic, axes)


def checked(rows: Rows, positions: Floats, geographic: bool, axes: Axes | None = None) -> Floats:
    """The active rows' points, less those at latitude and longitude (0, 0) if that stands for "unknown"."""
    if geographic:
        origin = stranded_at_origin(positions)
        rows.set_aside(origin, "no location: latitude and longitude are both 0")
        check_range(rows.active, positions := positions[~origin], axes)
    check_points(rows, Space(positions, geographic))
    return positions


def check_range(table: Table, positions: Floats, axes: Axes | None = None) -> None:
    """Refuse what cannot be degrees. Without `axes`, the positions are those of a layer's shapes."""
    for at, word, most in ((1, "latitude", 90), (0, "longitude", 360)):
        if len(bad := np.flatnonzero(~(np.abs(positions[:, at]) <= most))):
            swapped = (np.abs(positions[bad[0]]) <= (90, 180)).all()
            place = table.place(bad[0], (axes.east, axes.north)[at] if axes else None)
            raise InputError(f"{place}: {positions[bad[0], at]:g} is not a {word}. {_advice(axes, bool(swapped))}")


def _advice(axes: Axes | None, swapped: bool) -> str:
    if axes is None:
        return "Correct the shape, or the layer's coordinate system."
    if axes.order:
        order = "xy" if not swapped else "latlon" if axes.order == "lonlat" else "lonlat"
        flags = Axes.of_cells(axes.east, order).flags
    else:
        flags = Axes(axes.north, axes.east, True).flags if swapped else "--x and --y"
    if swapped:
        return f"The two look swapped: correct the cells, or give {flags}."
    return f"Correct it, or use {flags} for coordinates on a plane."
