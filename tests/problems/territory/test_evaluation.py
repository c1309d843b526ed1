import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

import partita as pt
from partita.problems.territory import OBJECTIVES
from tests.enumeration import TinyMap


@given(st.integers(0, 10_000), st.sampled_from(OBJECTIVES))
def test_evaluator_follows_the_definitions(seed, objective):
    case = TinyMap(seed, objective)
    labels = np.random.default_rng(seed).permutation(np.arange(case.n) % case.p)
    plan = [tuple(np.flatnonzero(labels == label)) for label in range(case.p)]
    result = pt.evaluate(case.problem(), labels)
    assert result.objective == pytest.approx(case.value(plan))
    assert result.valid == all(case.is_balanced(part) and case.is_connected(part) for part in plan)
    assert bool(result.violations) != result.valid


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_large_territories_are_measured_exactly(objective):
    table = pt.generate_territory(2500, layout="clustered")
    distances = cdist(table[["x", "y"]], table[["x", "y"]])
    expected = {
        "median": distances.sum(axis=0).min(),
        "inertia": (distances**2).sum(axis=0).min(),
        "center": distances.max(axis=0).min(),
        "diameter": distances.max(),
    }
    problem = pt.read_territory(table, 1, balance="sales", objective=objective)
    assert pt.evaluate(problem, [1] * 2500).objective == pytest.approx(expected[objective])


def test_latitude_and_longitude_give_great_circles():
    table = pd.DataFrame({"lat": [0, 0], "lon": [179.5, -179.5], "a": 1})
    result = pt.evaluate(pt.read_territory(table, 1, balance="a"), [1, 1])
    assert result.objective == pytest.approx(6371.0088 * np.pi / 180)


def test_a_total_exactly_on_the_limit_is_valid():
    table = pd.DataFrame({"x": [0, 1], "y": 0, "a": [105, 95]})
    assert pt.evaluate(pt.read_territory(table, 2, balance={"a": 0.05}), [1, 2]).valid
    assert not pt.evaluate(pt.read_territory(table, 2, balance={"a": 0.0499}), [1, 2]).valid


def test_violations_name_what_is_wrong():
    table = pd.DataFrame({"id": list("abcd"), "x": range(4), "y": 0, "sales": 1})
    result = pt.evaluate(pt.read_territory(table, 2, balance="sales"), {"a": "N", "c": "N", "b": "S"})
    text = " ".join(result.violations)
    assert "No territory is given for 1 unit: d" in text
    assert "Territory N is not connected" in text
    assert "Territory S: sales is 50.00% below" in text
