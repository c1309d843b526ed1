import json
import sqlite3
from contextlib import closing

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod
from shapely import MultiPolygon, Polygon, box

import partita as pt

SQUARES = np.array([box(x, y, x + 1000, y + 1000) for y in range(0, 3000, 1000) for x in range(0, 3000, 1000)])
STEPS = {(a, b): (abs(a % 3 - b % 3), b // 3 - a // 3) for a in range(9) for b in range(a + 1, 9)}
ROOK = {pair for pair, step in STEPS.items() if sum(step) == 1}
QUEEN = {pair for pair, step in STEPS.items() if max(step) == 1}


def read(shapes, crs=None, **options):
    layer = geopandas.GeoDataFrame({"n": [1] * len(shapes)}, geometry=list(shapes), crs=crs)
    return pt.read_territory(layer, 1, balance="n", bridges=False, **options)


def edges(problem):
    return set(map(tuple, problem.edges.tolist()))


def jittered():
    rng = np.random.default_rng(0)
    return [Polygon(shapely.get_coordinates(square)[:4] + rng.uniform(-1, 1, (4, 2))) for square in SQUARES]


@pytest.mark.parametrize("shapes", [*(shapely.buffer(SQUARES, by, join_style="mitre") for by in (-2, 0.1)), jittered()])
def test_slivers_are_borders_and_corners_stay_corners(shapes):
    assert edges(read(shapes)) == ROOK
    assert edges(read(shapes, adjacency="queen")) == QUEEN


def test_a_river_is_no_sliver():
    assert not edges(read(shapely.buffer(SQUARES, -25)))


@pytest.mark.parametrize(
    "middle",
    [MultiPolygon([box(179, 0, 180, 1), box(-180, 0, -179, 1)]), Polygon([(179, 0), (-179, 0), (-179, 1), (179, 1)])],
)
def test_the_180th_meridian_is_no_seam(middle):
    shapes = [box(178, 0, 179, 1), middle, box(-179, 0, -178, 1), box(179, 5, 180, 6), box(-180, 5, -179, 6)]
    problem = read(shapes, 4326)
    assert abs(problem.space.positions[1]) == pytest.approx([180, 0.5])
    assert edges(problem) == {(0, 1), (1, 2), (3, 4)}


@pytest.mark.parametrize(("crs", "metres"), [(3857, 1000), (4087, 1000), (32618, 1), (2263, 0.3048)])
def test_distances_are_true_in_any_projection(crs, metres):
    lon, lat = np.array([-74.0, -73.7, -73.9]), np.array([40.6, 40.6, 40.9])
    space = read(geopandas.points_from_xy(lon, lat, crs=4326).to_crs(crs), crs).space
    on_ground = Geod(ellps="WGS84").inv(lon[[0, 0]], lat[[0, 0]], lon[1:], lat[1:])[2]
    assert space.distances(np.array([0]), np.array([1, 2]))[0] * metres == pytest.approx(on_ground, rel=0.005)


def test_a_converted_layer_comes_back_in_its_own_projection(tmp_path):
    shapes = shapely.transform(SQUARES, lambda corners: corners + 8e6)
    assert not read(shapes, 3857, location="geometry:xy").space.geographic
    pt.evaluate(read(shapes, 3857), [1] * 9).save(tmp_path)
    saved = geopandas.read_file(tmp_path / "assignment.gpkg")
    assert saved.crs == 3857
    assert saved.bounds.to_numpy() == pytest.approx(shapely.bounds(shapes))


def test_a_missing_or_false_coordinate_system():
    unlabelled = read(shapely.transform(SQUARES, lambda corners: corners / 1e4 + (10, 60)))
    assert unlabelled.space.geographic
    assert "look like degrees" in unlabelled.roster.warnings[0]
    assert not read(SQUARES, 4326).space.geographic


def test_polygons_in_wkt(tmp_path):
    detailed = shapely.segmentize(SQUARES, [0.3, *[1000] * 8])  # longer than the csv module's usual limit
    pd.DataFrame({"WKT": shapely.to_wkt(detailed)}).assign(n=1).to_csv(tmp_path / "t.csv", index=False)
    problem = pt.read_territory(tmp_path / "t.csv", 1, balance="n")
    assert (edges(problem), problem.space.positions[4].tolist()) == (ROOK, [1500, 1500])


@pytest.mark.parametrize("ending", ["shp", "gpkg", "geojson", "json", "fgb", "gml", "kml"])
def test_a_map_file_cannot_stand_for_another_file(tmp_path, ending):
    geopandas.GeoDataFrame(geometry=SQUARES, crs=32632).to_file(other := tmp_path / "other.gpkg")
    link = f'<OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>'
    (path := tmp_path / f"link.{ending}").write_text(f"<OGRVRTDataSource>{link}</OGRVRTDataSource>")
    with pytest.raises(pt.InputError, match=r"that its name says|as JSON|no placemarks"):
        pt.read_territory(path, 1)


def test_nor_can_it_link_to_one(tmp_path):
    crs = {"type": "link", "properties": {"href": "other.prj"}}
    (tmp_path / "m.geojson").write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": []}))
    with pytest.raises(pt.InputError, match="links are not followed"):
        pt.read_territory(tmp_path / "m.geojson", 1)
    geopandas.GeoDataFrame(geometry=SQUARES, crs=32632).to_file(tmp_path / "m.gpkg")
    with closing(sqlite3.connect(tmp_path / "m.gpkg")) as database:
        database.executescript(
            "PRAGMA writable_schema = ON; INSERT INTO sqlite_master VALUES "
            "('table', 't', 't', 0, 'CREATE VIRTUAL TABLE t USING VirtualText(other.csv)')"
        )
    with pytest.raises(pt.InputError, match="virtual table"):
        pt.read_territory(tmp_path / "m.gpkg", 1)


def test_no_feature_is_dropped_unsaid(tmp_path):
    points = [{"type": "Point", "coordinates": [x, 50]} for x in (8, 9, float("nan"))]
    features = [{"type": "Feature", "properties": {"n": 1}, "geometry": point} for point in points]
    (path := tmp_path / "m.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    assert pt.read_territory(path, 1).roster.unassigned == {"3": "no location"}
    path.write_text(path.read_text().replace('"Feature"', '"feature"', 1))
    with pytest.raises(pt.InputError, match="feature 1"):
        pt.read_territory(path, 1)
