import numpy as np
import pandas as pd
import pytest

import partita as pt

TABLE = pd.DataFrame(
    {"id": list("abcd"), "beer": [1, 0, 3, 2], "wine": [1, 0, -1, 6], "kind": ["x", None, "x", "y"], "tax": 7}
)


def test_gaps_in_the_data_follow_the_stated_rules():
    problem = pt.read_segment(TABLE, 2, mix="beer,wine", category="kind", numeric="tax")
    mix, kind, _ = problem.terms
    assert mix.values.toarray().tolist() == [[0.5, 0.5], [0, 0], [1, 0], [0.25, 0.75]]
    assert kind.levels == ("(empty)", "x", "y")
    told = " ".join(problem.roster.warnings)
    assert all(
        words in told for words in ("1 negative volume", "bought nothing", "is empty for 1", '"tax" is the same')
    )
    assert pt.evaluate(problem, [1, 1, 2, 2]).details["terms"]["tax"] == 0


def test_long_volumes_equal_wide_ones():
    long = TABLE.melt("id", ["beer", "wine"], "sku", "boxes")
    long = pd.concat(
        [long.assign(boxes=long["boxes"] / 2)] * 2 + [pd.DataFrame([["zz", "beer", 1]], columns=long.columns)]
    )
    wide, joined = pt.read_segment(TABLE, 2, mix=["beer", "wine"]), pt.read_segment(TABLE[["id"]], 2, volumes=long)
    assert (wide.features != joined.features).nnz == 0
    assert "1 row with unknown customers" in joined.roster.warnings[0]


def test_fewer_distinct_customers_than_segments_cost_nothing():
    table = pd.DataFrame({"a": [1, 3, 1, 3, 1, 1], "b": [2, 7, 2, 7, 2, 2], "x": [0.1, 5] * 2 + [0.1] * 2, "y": 1})
    result = pt.solve(problem := pt.read_segment(table, 4, mix="a,b", numeric="b"))
    assert "only 2 distinct customers" in problem.roster.warnings[0]
    assert (result.status, result.objective, result.labels.nunique()) == ("optimal", 0, 4)


def test_scaling_makes_a_weight_a_share_of_influence():
    problem = pt.read_segment(
        pt.generate_segment(900), 1, mix="sku_*", category="store", weights={"mix": 2, "Store": 5}
    )
    parts = pt.evaluate(problem, np.ones(900)).details["terms"]
    assert list(parts.values()) == pytest.approx(np.array([1, 2, 5]) / 8 * 900 * 899 / 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "nothing to segment by"),
        ({"mix": "be*r,ale*"}, 'no column matches "ale'),
        ({"category": "knid"}, 'Did you mean "kind"'),
        ({"numeric": "kind"}, '"x" is not a number'),
        ({"numeric": "beer", "weights": {"bear": 1}}, 'Did you mean "beer"'),
        ({"numeric": "beer", "weights": {"beer": 0}}, "All weights are 0"),
        ({"numeric": "beer", "category": "beer"}, "Two terms"),
        ({"numeric": "beer", "min_size": 3}, "need 6 customers"),
        ({"numeric": "beer", "max_size": 1}, "cannot hold 4"),
        ({"numeric": "beer", "p": 5}, "there are 4 customers"),
    ],
)
def test_errors(options, message):
    with pytest.raises(pt.InputError, match=message):
        pt.read_segment(TABLE, **{"p": 2} | options)


def test_public_files(data):
    folder = data / "customers"
    uci = pt.read_segment(
        folder / "uci_wholesale_customers.csv", 4, mix="Fresh,Milk,Grocery", category="Channel,Region"
    )
    assert (uci.n, uci.space) == (440, None)
    volumes = folder / "iowa_liquor_store_sku_long_2022q3.csv.gz"
    iowa = pt.read_segment(folder / "iowa_liquor_stores_2022q3.csv", 20, id="store", volumes=volumes)
    assert len(iowa.terms[1].levels) == 200
