"""A planner's rules on six units in a row, whose answers can be worked out by hand."""

import json

import numpy as np
import pandas as pd
import pytest

import partita as pt

ROW = pd.DataFrame({"id": list("abcdef"), "x": np.arange(6) * 1000.0, "y": 0.0, "sales": [1, 2, 3, 4, 5, 6]})
ROW["chain"] = ["k", "", "", "", "", "k"]
HOMES = pd.DataFrame({"rep": ["W", "E"], "x": [-1000.0, 7000.0], "y": 0.0})
HALVES = list("WWWEEE")


def read(p=2, **options):
    return pt.read_territory(ROW, p, **{"balance": "count:0.5"} | options)


def test_a_total_on_a_limit_is_within_it():
    assert pt.evaluate(read(at_most={"sales": 15}, at_least="sales=6"), HALVES).valid
    assert pt.evaluate(read(at_most="sales=14"), HALVES).violations == (
        "Territory E: sales is 15, above the most, 14.",
    )


def test_a_cap_says_how_many_territories_it_takes():
    problem = read(at_most="sales=10")
    assert "That takes 3 at least" in problem.infeasibility()
    assert problem.resized(3).infeasibility() is None


def test_a_group_is_adjacent_and_stays_whole():
    assert pt.evaluate(read(together="chain"), list("WEEEWW")).objective == 5000 + 2000
    assert 'chain "k" must share a territory' in pt.evaluate(read(together="chain"), HALVES).violations[0]


def test_distances_are_measured_from_bases_that_are_no_units():
    assert pt.evaluate(read(centers=HOMES), HALVES).objective == (1 + 2 + 3 + 4 + 3 + 2) * 1000


def test_a_base_with_the_id_of_a_unit_elsewhere_is_refused():
    with pytest.raises(pt.InputError, match="lie elsewhere"):
        read(centers=HOMES.drop(columns="rep").assign(id=["c", "d"]))


def test_a_published_method_refuses_a_rule():
    with pytest.raises(pt.InputError, match="--together"):
        pt.solve(read(together="chain"), "rf")


@pytest.mark.parametrize("routes", [False, True])
def test_rules_are_saved_and_loaded(tmp_path, routes):
    distances = np.abs(np.subtract.outer(ROW["x"].to_numpy(), ROW["x"].to_numpy()))
    distances[0, 1:] = distances[1:, 0] = np.inf
    rules = {"distances": distances} if routes else {"centers": HOMES}
    result = pt.evaluate(read(at_least="sales=7", together="chain", **rules), HALVES)
    result.save(tmp_path)
    json.loads((tmp_path / "result.json").read_text(), parse_constant=pytest.fail)
    again = pt.evaluate(pt.load(tmp_path).problem, HALVES)
    assert (again.objective, again.violations) == (result.objective, result.violations)
    assert len(again.violations) == 2 + routes
    assert routes == any("no route from a" in violation for violation in again.violations)
