"""Each territory's outline and totals, for other map tools."""

from collections.abc import Callable
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from partita.core.arrays import Floats, Ints
from partita.core.errors import InputError, import_extra
from partita.problems.base import Problem
from partita.problems.front import FrontProblem
from partita.problems.territory import TerritoryProblem
from partita.report.dissolving import dissolved, mended
from partita.report.earth import Earth, on_earth, unwrapped
from partita.report.front import FrontView
from partita.report.rings import Polygon, Sides, as_points, polygons_on_earth, polygons_on_plane, shorter_way, sides_of
from partita.report.territory import TerritoryView
from partita.report.views import View, unused_name

_DECIMALS = 7  # of a degree: a centimetre
_PLANE_DIGITS = 9  # of the extent of a layer that is not on the earth: as fine as that, for a country
_LONGEST_SIDE = 0.25  # degrees: a side that is straight on the plane then bends by some ten metres


class Outline(NamedTuple):
    name: str
    colour: str
    properties: dict[str, Any]
    """Its row of the summary, with its colour."""
    polygons: list[Polygon]
    points: Floats
    """Its units, if it has no area at all."""


class Outlines(NamedTuple):
    territories: list[Outline]
    title: str
    credit: str
    on_earth: bool
    """If not, the coordinates are those of the user's layer."""


def outline_files(problem: Problem, kml: bool) -> list[str]:
    """Those that a result of this problem will have. `kml` is refused where there can be none."""
    if not kml:
        return ["territories.geojson"] * _has_outlines(problem)
    if problem.label_column != "territory":
        raise InputError("KML holds the outlines of territories, and this result has none. Leave out --kml.")
    if problem.roster.source.get("crs"):
        import_extra("geopandas", "geo")  # for the layer's shapes and its coordinate system
    if on_earth(problem) is None or not _has_outlines(problem):
        raise InputError(
            "KML needs places on the earth: latitudes and longitudes, or a map layer with its coordinate system. "
            "Give those, or leave out --kml."
        )
    return ["territories.geojson", "territories.kml"]


def _has_outlines(problem: Problem) -> bool:
    """Whether it asks for territories, on the earth or on a map layer."""
    problem = problem.base if isinstance(problem, FrontProblem) else problem
    if not isinstance(problem, TerritoryProblem) or (problem.shapes and find_spec("shapely") is None):
        return False
    return "crs" in problem.roster.source or on_earth(problem) is not None


def outlines_of(view: View[Any]) -> Outlines:
    """For a problem that has `outline_files`. Of a front, those of its knee."""
    view = view.knee if isinstance(view, FrontView) else view
    assert isinstance(view, TerritoryView)
    plan, problem, earth = view.plan, view.problem, on_earth(view.problem)
    assert problem.space.positions is not None
    members = [territory.members for territory in plan.territories]
    if problem.shapes:
        rings = dict(enumerate(dissolved(problem.shapes, problem.space, members)))
    else:
        rings = {at: land for at, _, land in plan.map.areas()}
    places = problem.space.positions if earth is None else unwrapped(earth.units, 0).round(_DECIMALS)
    colours = plan.map.colours[: len(members)]
    rows = _rows(view.summary.assign(**{unused_name("colour", view.summary): colours}))
    outlines = []
    for at, units in enumerate(members):
        polygons = mended(_polygons(sides_of(rings[at]), problem, earth)) if rings.get(at) else []
        outlines.append(
            Outline(plan.names[at], colours[at], rows[at], polygons, places[:0] if polygons else places[units])
        )
    title = view.title + " (not valid)" * (not view.result.valid)
    return Outlines(outlines, title, plan.naming.credit, earth is not None)


def _rows(summary: pd.DataFrame) -> list[dict[str, Any]]:
    table = summary.reset_index().replace([np.inf, -np.inf], np.nan)
    return table.astype(object).where(table.notna(), None).to_dict("records")


def _polygons(sides: Sides, problem: TerritoryProblem, earth: Earth | None) -> list[Polygon]:
    if earth is None:
        extent = np.ptp(problem.shapes.corners if problem.shapes else problem.space.flat, axis=0).max() or 1.0
        return polygons_on_plane(sides, _PLANE_DIGITS - int(np.ceil(np.log10(extent))))
    convert = earth.of_positions if problem.shapes else earth.of_flat
    degrees = _converted(sides, convert)
    if not np.isfinite(degrees).all():  # the cells reach beyond the edge of a projection
        return []
    if not (problem.shapes and problem.space.geographic):
        pieces = np.ceil(abs(np.diff(shorter_way(degrees))[:, 0]) / _LONGEST_SIDE).astype(np.int64).clip(1)
        degrees = _converted(_divided(sides, pieces), convert)
        at_pole = abs(degrees.imag).round(_DECIMALS) == 90  # which has any longitude, and is reached along a meridian
        degrees.real = np.where(at_pole, degrees.real[:, ::-1], degrees.real)
    return polygons_on_earth(degrees[:, ::-1] if earth.mirrors else degrees, _DECIMALS)


def _converted(sides: Sides, convert: Callable[[Floats], Floats]) -> Sides:
    return np.ascontiguousarray(convert(as_points(sides))).view(np.complex128).reshape(-1, 2)


def _divided(sides: Sides, pieces: Ints) -> Sides:
    """Each side in so many equal pieces."""
    side = np.repeat(np.arange(len(sides)), pieces)
    step = np.arange(len(side)) - (pieces.cumsum() - pieces)[side]
    shares = (step[:, None] + [0, 1]) / pieces[side, None]
    return sides[side, :1] * (1 - shares) + sides[side, 1:] * shares
