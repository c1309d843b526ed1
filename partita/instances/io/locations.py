"""Coordinates from a table's columns, with the slips that real files have."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from partita.core.arrays import Bools, Floats
from partita.core.errors import InputError, count, listing
from partita.instances.io.columns import Table, folded
from partita.instances.io.rows import Rows

_LONGITUDE = re.compile(r"(.* )?(longitude|long?|lng|intptlon\d*)( \(?(deg\w*|dd|°)\)?)?")
_LATITUDE = re.compile(r"(.* )?(latitude|lat|intptlat\d*)( \(?(deg\w*|dd|°)\)?)?")
_X = re.compile(r"(point |coord |pos |c )?x( ?coord\w*| \(?k?m\)?)?|easting")
_Y = re.compile(r"(point |coord |pos |c )?y( ?coord\w*| \(?k?m\)?)?|northing")
_STRANDED_SPACINGS = 8  # (0, 0) stands for "unknown" if the nearest other point is so many usual gaps away
_FAR = 3  # the map ends at so many upper quartiles of the distance from its middle, and far off is so many times that
_SETTLED_LATITUDES = (-60, 75)  # hardly anybody lives nearer to a pole


@dataclass(frozen=True)
class Axes:
    """The two columns that hold positions: x and y, or longitude and latitude."""

    east: str
    north: str
    geographic: bool

    def named(self) -> dict[str, str]:
        """The options that choose these columns."""
        return {"lon": self.east, "lat": self.north} if self.geographic else {"x": self.east, "y": self.north}

    def missing(self, table: Table) -> Bools:
        """Which rows lack a location."""
        return table.blanks(self.east, self.north)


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

    def axes(self, table: Table, guess: bool = True) -> Axes | None:
        """The axes that the user named. Failing that, with `guess`, those that have usual names."""
        named = {name for name in ("x", "y", "lat", "lon") if getattr(self, name) is not None}
        if named == {"x", "y"}:
            return Axes(table.column(self.x), table.column(self.y), geographic=False)
        if named == {"lat", "lon"}:
            return Axes(table.column(self.lon), table.column(self.lat), geographic=True)
        if named:
            raise InputError("Name the location by --x and --y together, or by --lat and --lon together.")
        return _usual_axes(table) if guess else None


def _usual_axes(table: Table) -> Axes | None:
    """Axes found by their usual names. Latitude and longitude come before x and y."""
    for patterns, geographic in (((_LONGITUDE, _LATITUDE), True), ((_X, _Y), False)):
        found = [table.named_like(pattern) for pattern in patterns]
        if all(found):
            east, north = (min(columns, key=lambda column: len(folded(column).split())) for columns in found)
            table.reading.notes.append(
                f'Location: latitude "{north}" and longitude "{east}"; distances are great-circle km.'
                if geographic
                else f'Location: x "{east}" and y "{north}"; distances are straight lines.'
            )
            return Axes(east, north, geographic)
    return None


def no_location(table: Table) -> InputError:
    return InputError(
        f"{table.name}: found no columns with a location among {listing(table.columns, 12)}. "
        "Name them with --x and --y, or with --lat and --lon, or give --distances."
    )


def locate(rows: Rows, axes: Axes) -> Floats:
    """The positions of the active rows, after those without one have been set aside."""
    rows.set_aside(axes.missing(rows.active), "no location")
    table = rows.active
    positions = np.column_stack([table.numbers(axes.east), table.numbers(axes.north)])
    origin = (positions[:, 0] == 0) & (positions[:, 1] == 0)
    if not axes.geographic:
        if _stranded(positions, origin):
            table.reading.warnings.append(
                f"At (0, 0), far from all others, and used as given: {listing(rows.active_ids[origin])}. "
                "If that stands for an unknown location, empty those cells."
            )
        return positions
    if _stranded(positions, origin):
        rows.set_aside(origin, "no location: latitude and longitude are both 0")
        positions, table = positions[~origin], rows.active
    _check_range(table, axes, positions)
    _report_swaps(rows, positions)
    return positions


def _stranded(positions: Floats, suspects: Bools) -> bool:
    """Whether the suspects lie at the origin while the others are well away from it."""
    others = positions[~suspects]
    if not suspects.any() or len(others) < 3:
        return False
    spacing = np.ptp(np.quantile(others, [0.1, 0.9], axis=0), axis=0).max() / np.sqrt(len(others))
    return bool(np.hypot(*others.T).min() > _STRANDED_SPACINGS * spacing)


def _check_range(table: Table, axes: Axes, positions: Floats) -> None:
    for column, values, word, most in (
        (axes.north, positions[:, 1], "latitude", 90),
        (axes.east, positions[:, 0], "longitude", 360),
    ):
        if len(bad := np.flatnonzero(np.abs(values) > most)):
            swapped = abs(positions[bad[0], 0]) <= 90 and abs(positions[bad[0], 1]) <= 180
            advice = (
                f'The two look swapped: correct the cells, or give --lat "{axes.east}" --lon "{axes.north}".'
                if swapped
                else "Correct it, or use --x and --y for coordinates on a plane."
            )
            raise InputError(f"{table.place(bad[0], column)}: {values[bad[0]]:g} is not a {word}. {advice}")


def _report_swaps(rows: Rows, positions: Floats) -> None:
    """Warn of rows that are far off but would lie among the others if swapped, and of a whole map at a pole."""
    middle = np.median(positions, axis=0)
    away, away_if_swapped = (np.hypot(*(points - middle).T) for points in (positions, positions[:, ::-1]))
    usual = _FAR * np.quantile(away, 0.75)
    south, north = _SETTLED_LATITUDES
    warnings = rows.table.reading.warnings
    if (swapped := (away > _FAR * usual + 1) & (away_if_swapped <= usual)).any():
        warnings.append(
            f"Latitude and longitude look swapped in {count(int(swapped.sum()), 'row')}, used as given: "
            f"{listing(rows.active_ids[swapped])}. Correct the cells."
        )
    elif not south < middle[1] < north and abs(middle[0]) < north:
        warnings.append(f"The latitudes lie near a pole (around {middle[1]:.0f}°). Are latitude and longitude swapped?")
