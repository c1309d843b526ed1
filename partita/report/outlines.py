"""Each territory's outline and totals, for other map tools: the file territories.geojson (RFC 7946)."""

import json
from collections.abc import Callable
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from partita.core.arrays import Floats
from partita.problems.base import Problem
from partita.problems.front import FrontProblem
from partita.problems.territory import Shapes, TerritoryProblem
from partita.problems.territory.borders import polygons_of
from partita.report.earth import Earth, on_earth, unwrapped
from partita.report.front import FrontView
from partita.report.names import naming
from partita.report.rings import Polygon, Sides, as_points, polygons_on_earth, polygons_on_plane, shorter_way, sides_of
from partita.report.territory import TerritoryView
from partita.report.views import View

_DECIMALS = 7  # of a degree: a centimetre
_PLANE_DIGITS = 9  # of the extent of a layer that is not on the earth: as fine as that, for a country
_LONGEST_SIDE = 0.25  # degrees: a side that is straight on the plane then bends by some ten metres
_QUARTER_TURN = 90


class Outline(NamedTuple):
    properties: dict[str, Any]
    """`territory` (its label), `name` and `colour`, and then its row of the summary."""
    polygons: list[Polygon]
    points: Floats
    """Its units, if it has no area at all."""


class Outlines(NamedTuple):
    territories: list[Outline]
    title: str
    credit: str
    on_earth: bool
    """If not, the coordinates are those of the user's layer."""


def has_outlines(problem: Problem) -> bool:
    """Whether it asks for territories, on the earth or on a map layer."""
    problem = problem.base if isinstance(problem, FrontProblem) else problem
    if not isinstance(problem, TerritoryProblem) or (problem.shapes and find_spec("shapely") is None):
        return False
    return "crs" in problem.roster.source or on_earth(problem) is not None


def outlines_of(view: View[Any]) -> Outlines:
    """For a problem that `has_outlines`. Of a front, those of its knee."""
    plan = view.plan() if isinstance(view, FrontView) else view
    assert isinstance(plan, TerritoryView)
    problem, earth = plan.problem, on_earth(plan.problem)
    assert problem.space.positions is not None
    names = naming(problem, plan.territories)
    rings = _dissolved(plan, problem.shapes) if problem.shapes else {g: rings for g, _, rings in plan.map.areas()}
    places = problem.space.positions if earth is None else unwrapped(earth.units, 0).round(_DECIMALS)
    outlines = []
    for at, (territory, row) in enumerate(zip(plan.territories, _rows(plan.summary), strict=True)):
        polygons = _mended(_polygons(sides_of(rings[at]), problem, earth)) if rings.get(at) else []
        own = {"territory": row.pop("territory"), "name": names.names[at], "colour": plan.map.colours[at]}
        totals = {f"{name}_total" if name.casefold() in own else name: value for name, value in row.items()}
        outlines.append(Outline(own | totals, polygons, places[:0] if polygons else places[territory.members]))
    return Outlines(outlines, plan.title + " (not valid)" * (not view.result.valid), names.credit, earth is not None)


def write_geojson(outlines: Outlines, path: Path) -> None:
    features = [
        {"type": "Feature", "properties": outline.properties, "geometry": _geometry(outline)}
        for outline in outlines.territories
    ]
    layer = {
        "type": "FeatureCollection",
        "description": ". ".join(filter(None, [outlines.title, outlines.credit])),
        **({} if outlines.on_earth else {"crs": None}),  # how GeoJSON of 2008 says that none can be assumed
        "features": features,
    }
    text = json.dumps(layer, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    path.write_text(text + "\n", encoding="utf-8", errors="backslashreplace")


def _geometry(outline: Outline) -> dict[str, Any]:
    """Also one polygon is a MultiPolygon, since databases want one type for a layer."""
    if not outline.polygons:
        return {"type": "MultiPoint", "coordinates": outline.points.tolist()}
    return {"type": "MultiPolygon", "coordinates": [[ring.tolist() for ring in rings] for rings in outline.polygons]}


def _rows(summary: pd.DataFrame) -> list[dict[str, Any]]:
    table = summary.reset_index().replace([np.inf, -np.inf], np.nan)
    return table.astype(object).where(table.notna(), None).to_dict("records")


def _dissolved(plan: TerritoryView, shapes: Shapes) -> dict[int, list[Floats]]:
    """The rings around each territory's polygons, in the coordinates of the layer."""
    import shapely

    geographic = plan.problem.space.geographic
    polygons = polygons_of(_without_jumps(shapes) if geographic else shapes, plan.problem.n)
    rings = {}
    for at, territory in enumerate(plan.territories):
        own = polygons[territory.members]
        area = _union(own[~shapely.is_missing(own)])
        if geographic:  # or a side could be taken to go the other way around the globe
            area = shapely.segmentize(area, _QUARTER_TURN)
        rings[at] = [ring for polygon in _as_rings(area) for ring in polygon]
    return rings


def _without_jumps(shapes: Shapes) -> Shapes:
    """A polygon that is narrower when seen from the 180th meridian jumps across it. It is put together in the east."""
    longitudes, sizes = shapes.corners[:, 0], np.diff(shapes.starts)
    polygon = np.repeat(shapes.polygons, sizes)
    both = pd.DataFrame({"given": longitudes, "eastward": longitudes % 360}).groupby(polygon)
    widths = both.max() - both.min()
    jumps = ((widths["given"] > 180) & widths["eastward"].between(0, 180, "neither")).to_numpy()[polygon]
    return shapes._replace(
        corners=np.column_stack([np.where(jumps, longitudes % 360, longitudes), shapes.corners[:, 1]])
    )


def _union(polygons: np.ndarray) -> Any:
    """Polygons that fit corner for corner are joined ten times as fast. Others then leave an invalid shape."""
    import shapely

    with suppress(shapely.errors.GEOSException):
        if (area := shapely.coverage_union_all(polygons)).is_valid:
            return area
    return shapely.union_all(shapely.make_valid(polygons, method="structure", keep_collapsed=False))


def _as_rings(area: Any) -> list[Polygon]:
    import shapely

    parts = shapely.orient_polygons(shapely.get_parts(area))
    return [[shapely.get_coordinates(ring) for ring in rings] for rings in map(shapely.get_rings, parts) if len(rings)]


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
    return polygons_on_earth(degrees[:, ::-1] if earth.mirrors else degrees, _DECIMALS)


def _converted(sides: Sides, convert: Callable[[Floats], Floats]) -> Sides:
    return np.ascontiguousarray(convert(as_points(sides))).view(np.complex128).reshape(-1, 2)


def _divided(sides: Sides, pieces: np.ndarray) -> Sides:
    """Each side in so many equal pieces."""
    side = np.repeat(np.arange(len(sides)), pieces)
    step = np.arange(len(side)) - (pieces.cumsum() - pieces)[side]
    shares = (step[:, None] + [0, 1]) / pieces[side, None]
    return sides[side, :1] * (1 - shares) + sides[side, 1:] * shares


def _mended(polygons: list[Polygon]) -> list[Polygon]:
    """Rounding makes the sides of a sliver cross, if it is thinner than a centimetre."""
    if find_spec("shapely") is None:
        return polygons
    import shapely

    area = shapely.MultiPolygon([(outer, holes) for outer, *holes in polygons])
    return polygons if area.is_valid else _as_rings(shapely.make_valid(area, method="structure", keep_collapsed=False))
