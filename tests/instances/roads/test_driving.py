"""Minutes worked out by hand. A km of road takes one, and a km off the road takes four."""

import gzip
from itertools import pairwise
from math import inf

import networkx as nx
import numpy as np
import osmium
import pandas as pd
import pytest

import partita as pt
from partita.instances.roads import osm
from tests.extracts import road, units, write_extract

STREET = road((0, 0), (5, 0), (10, 0))
RIVER = road((0, 0), (8, 0), (8, 1), (0, 1))  # two banks, and a bridge at the far end
BANKS = units(**{f"{bank}{x}": (x, y) for y, bank in enumerate("sn") for x in range(4)})


@pytest.fixture
def file(tmp_path):
    return tmp_path / "roads.osm"


@pytest.fixture
def read(file):
    return lambda table, *roads, p=1, **options: pt.read_territory(
        table, p, roads=write_extract(file, *roads), **options
    )


def assert_minutes(found, expected):
    np.testing.assert_allclose(found, expected, atol=1e-3)


def pairs(problem):
    return {"-".join(problem.roster.ids[edge]) for edge in problem.edges}


def as_pbf(file):
    with osmium.SimpleWriter(target := file.with_suffix(".osm.pbf")) as writer:
        for item in osmium.FileProcessor(file):
            writer.add(item)
    return target


def test_a_unit_joins_the_road_between_its_nodes(read):
    problem = read(units(a=(1, 0.25), b=(3, 0), twin=(1, 0.25), facing=(1, -0.25)), STREET)
    assert_minutes(problem.space.matrix, [[0, 3, 0, 2], [3, 0, 3, 3], [0, 3, 0, 2], [2, 3, 2, 0]])


def test_the_nearest_road_need_not_have_the_nearest_node(read):
    lane = road((10, 0), (10, 0.3), *((x / 10, 0.3) for x in range(99, 0, -1)))
    assert_minutes(read(units(a=(2.5, 0.1), b=(0, 0)), STREET, lane).space.matrix[0, 1], 2.9)


def test_a_one_way_street_is_driven_round_the_block(read):
    block = road((0, 0), (4, 0), oneway="yes"), road((4, 0), (4, 2), (0, 2), (0, 0), maxspeed="30")
    assert_minutes(read(units(a=(1, 0), b=(3, 0)), *block).space.matrix, [[0, 2], [18, 0]])


@pytest.mark.parametrize(
    "nearer",
    [
        road((5, 0), (5, 0.5), oneway="yes"),
        road((5, 0), (5, 0.5), oneway="-1"),
        road((5, 0.4), (5, 0.5)),
        road((5, 0), (5, 0.5), tunnel="yes"),
        road((5, 0), (5, 0.5), highway="motorway", oneway="no"),
        road((5, 0), (5, 0.5), highway="footway"),
    ],
)
def test_no_unit_is_put_where_a_car_cannot_stop_and_leave(read, nearer):
    assert_minutes(read(units(a=(5, 0.5), b=(0, 0)), STREET, nearer).space.matrix, [[0, 7], [7, 0]])


def test_an_island_has_no_route_but_by_ferry(read):
    table, island = units(a=(0, 0), b=(9, 0), c=(13, 0)), road((12, 0), (15, 0))
    apart = read(table, STREET, island)
    assert_minutes(apart.space.matrix[0], [0, 9, inf])
    assert pairs(apart) == {"a-b"}
    assert "to 1 unit and back: c." in " ".join(apart.roster.warnings)
    assert apart.infeasibility()
    ferry = road((10, 0), (10.5, 0), (12, 0), highway=None, route="ferry", duration="00:30")
    assert_minutes(read(table, STREET, island, ferry).space.matrix[0], [0, 9, 10 + 30 + 1])


def test_a_bollard_closes_a_street(file):
    write_extract(file, STREET, road((0, 0), (0, 1), (10, 1), (10, 0)), nodes={(5, 0): {"barrier": "bollard"}})
    assert_minutes(pt.read_territory(units(a=(4, 0), b=(6, 0)), 1, roads=file).space.matrix[0, 1], 20)


def test_a_town_agrees_with_networkx(read):
    rng, graph, roads = np.random.default_rng(0), nx.DiGraph(), []
    for ends in nx.grid_2d_graph(12, 12).edges:
        speed, one_way = rng.choice([20, 30, 60]), rng.choice(["no", "yes", "-1"], p=[0.8, 0.1, 0.1])
        roads.append(road(*ends, maxspeed=str(speed), oneway=one_way))
        ways = {"no": [ends, ends[::-1]], "yes": [ends], "-1": [ends[::-1]]}[one_way]
        graph.add_edges_from(ways, weight=60 / speed)
    stops = sorted(max(nx.strongly_connected_components(graph), key=len))[::2]
    problem = read(units(**{str(stop): stop for stop in stops}), *roads)
    lengths = [nx.single_source_dijkstra_path_length(graph, stop) for stop in stops]
    assert_minutes(problem.space.matrix, [[row[stop] for stop in stops] for row in lengths])


def test_adjacency_follows_the_road_and_may_pass_one_stop(read):
    order = ["s0", "s1", "s2", "s3", "n3", "n2", "n1", "n0"]
    problem = read(BANKS, RIVER)
    expected = {frozenset(pair) for pair in [*pairwise(order), *zip(order, order[2:], strict=False)]}
    assert {frozenset(pair.split("-")) for pair in pairs(problem)} == expected
    assert "along the roads" in next(note for note in problem.roster.notes if note.startswith("Adjacency"))
    assert "s0-n0" in pairs(read(BANKS, RIVER, adjacency="cells"))
    assert pairs(read(BANKS, RIVER, edges=[("s0", "n3")])) == {"s0-n3"}


def test_no_stop_is_passed_where_there_is_a_way_around(read):
    ring = [(0, 0), (4, 0), (4, 4), (0, 4)]
    wheel = road(*ring, ring[0]), *(road(corner, (2, 2)) for corner in ring)
    problem = read(units(**dict(zip("abcd", ring, strict=True)), hub=(2, 2)), *wheel)
    assert pairs(problem) == {"a-b", "b-c", "c-d", "a-d", "a-hub", "b-hub", "c-hub", "d-hub"}


def test_rows_that_are_left_out_or_grouped(read):
    table = units(lost=(np.nan, np.nan), a=(1, 0), also=(3, 0), b=(9, 0)).assign(zip=["x", "y", "y", "z"])
    problem = read(table, STREET, group_by="zip")
    assert_minutes(problem.space.matrix, [[0, 7], [7, 0]])
    assert pairs(problem) == {"a-b"}


def test_home_bases_that_are_no_units_are_driven_to(read):
    ring = road((0, 0), (4, 0), (4, 2), (0, 2), (0, 0), oneway="yes")
    homes = units(Ann=(2, -1)).rename(columns={"id": "territory"})
    problem = read(units(a=(1, 0), b=(3, 0)), ring, centers=homes)
    assert_minutes(problem.depots.distances, [[1 + 4], [11 + 4]])
    assert any("1 home base, Ann (1.0 km)" in warning for warning in problem.roster.warnings)


def test_far_units_are_named(read):
    warnings = read(units(a=(1, 0.1), b=(2, 0), farm=(3, 2), slip=(4, 50)), STREET).roster.warnings
    assert any("2 units, slip (50.0 km), farm (2.0 km)" in warning for warning in warnings)


def test_each_form_of_the_file(file):
    def minutes(path):
        return pt.read_pmedian(units(a=(1, 0), b=(4, 0)), 1, roads=path).costs[0, 1]

    (packed := file.with_suffix(".osm.gz")).write_bytes(gzip.compress(write_extract(file, STREET).read_bytes()))
    found = [minutes(packed), minutes(as_pbf(file))]
    for form in ({"sign": -1}, {"ways_first": True}, {"lacking": [(10, 0)]}):
        found.append(minutes(write_extract(file, STREET, **form)))
    assert_minutes(found, 3)


@pytest.mark.parametrize("command", [["territory"], ["pmedian"], ["front", "--equalize", "count"]])
def test_the_command_keeps_each_bank_whole_and_says_minutes(partita, file, tmp_path, command):
    BANKS.to_csv(table := tmp_path / "units.csv", index=False)
    flags = "-p", 2, "--roads", write_extract(file, RIVER), "--iterations", 5, "--threads", 1
    ended = partita(*command, table, *flags, "--out", tmp_path / "out")
    assert "© OpenStreetMap contributors" in ended.err and "great-circle" not in ended.err
    assert "in minutes by car" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    result = pt.load(tmp_path / "out")
    assert_minutes(result.points[0].dispersion if command[0] == "front" else result.objective, 8)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda file: file.unlink(), "no such file"),
        (lambda file: file.write_text("id,x\n1,2"), "no OpenStreetMap extract"),
        (lambda file: file.write_bytes(file.read_bytes()[:-30]), "cannot be read as an OpenStreetMap"),
        (lambda file: file.write_bytes(as_pbf(file).read_bytes()[:-10]), "cannot be read as an OpenStreetMap"),
        (lambda file: write_extract(file), "no roads that a car may use"),
        (lambda file: write_extract(file, road((0, 0), (1, 0), highway="path")), "no roads that a car may use"),
        (lambda file: write_extract(file, STREET, lacking=STREET[0]), "not their nodes"),
        (lambda file: write_extract(file, road((0, 0), (1, 0), oneway="yes")), "no road on which a car can stop"),
        (lambda file: write_extract(file, road((90, 0), (91, 0))), "does not cover the units"),
    ],
)
def test_a_bad_extract_is_refused(file, spoil, message):
    spoil(write_extract(file, STREET))
    with pytest.raises(pt.InputError, match=message):
        pt.read_territory(BANKS, 2, roads=file)


def test_what_does_not_go_with_roads_is_refused(read, monkeypatch):
    with pytest.raises(pt.InputError, match="x and y on a plane"):
        read(pt.generate_territory(9), STREET)
    with pytest.raises(pt.InputError, match="Leave one out"):
        read(BANKS, STREET, distances="graph")
    with pytest.raises(pt.InputError, match=r"at most 10,000 units.*--group-by"):
        read(pd.DataFrame({"lat": np.linspace(1, 2, 10_001), "lon": np.linspace(3, 2, 10_001)}), STREET)
    monkeypatch.setattr(osm, "MOST_NODES", 2)
    with pytest.raises(pt.InputError, match="more than 2 nodes"):
        read(BANKS, STREET)
