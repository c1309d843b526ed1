from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from sklearn.exceptions import NotFittedError

import partita as pt
from partita.estimators import Segmenter
from partita.estimators.quick_bound import quick_bound
from tests.enumeration import partitions
from tests.soak.claims import assert_bound, assert_true


def customers(seed, n=7):
    """Columns whose names a reader would take for ids and a location."""
    rng = np.random.default_rng(seed)
    return pd.DataFrame({"id": rng.integers(3, size=n), "x": rng.random(n).round(1), "y": rng.choice(list("ab"), n)})


def check_against_enumeration(seed):
    rng = np.random.default_rng([seed, 1])
    table, clusters, weights = customers(seed), int(rng.integers(1, 4)), rng.integers(1, 5, 3)
    least, most = int(rng.integers(1, 3)), int(rng.integers(-(-7 // clusters), 8))
    table["x"] *= 10.0 ** rng.integers(-6, 7)
    rows = table.to_numpy()
    costs = np.array([[weights @ [a[0] != b[0], (a[1] - b[1]) ** 2, a[2] != b[2]] for b in rows] for a in rows])

    def value(parts):
        return sum(costs[pair] for part in parts for pair in combinations(part, 2)) / weights.sum()

    allowed = (parts for parts in partitions(tuple(range(7)), clusters) if all(least <= len(x) <= most for x in parts))
    options = {"weights": weights, "scale": "none", "min_size": least, "max_size": most, "iterations": 1}
    fitted = Segmenter(clusters, category=["id"], random_state=seed, **options).fit(table)
    assert fitted.objective_ == pytest.approx(value(np.flatnonzero(fitted.labels_ == at) for at in range(clusters)))
    assert fitted.bound_ is not None
    optimum = min(map(value, allowed))
    assert_true(fitted.result_, optimum)
    return fitted.result_.problem, optimum


@pytest.mark.parametrize("seed", range(4))
def test_the_objective_and_the_bound_hold(seed):
    check_against_enumeration(seed)


@pytest.mark.long
def test_the_bound_holds_from_a_poor_answer_too():
    for seed in range(300):
        problem, optimum = check_against_enumeration(seed)
        poor = problem.evaluate(pd.Series(np.arange(7) % problem.p, problem.roster.ids))
        assert poor.valid
        assert_bound(quick_bound(problem, poor.objective, seed, 1), optimum)


def test_new_samples_go_where_the_result_assigns_them():
    table, new = (customers(seed, 30).set_axis(["visits", "sales", "kind"], axis=1) for seed in (0, 1))
    new.loc[:3, "kind"] = ["unseen", None, "unseen", None]
    fitted = Segmenter(4, weights={"kind": 0.3}, iterations=1, random_state=0).fit(table)
    assert (fitted.predict(new) + 1).tolist() == fitted.result_.assign(new).tolist()
    read = pt.read_segment(table, 4, numeric="visits,sales", category="kind", weights={"kind": 0.3})
    assert pt.evaluate(read, fitted.labels_).objective == pytest.approx(fitted.objective_)


def test_predict_ignores_the_size_limits():
    points = [[0], [1], [2], [30]]
    fitted = Segmenter(2, max_size=2, scale="none", iterations=1).fit(points)
    low, high = fitted.labels_[[0, 3]]
    assert fitted.labels_.tolist() == [low, low, high, high]
    assert fitted.predict(points).tolist() == [low, low, low, high]
    assert fitted.score([[3]]) == -(3**2 + 2**2)


def test_an_array_takes_its_categories_by_place(tmp_path):
    table, options = customers(2, 12), {"iterations": 1, "random_state": 0}
    by_name = Segmenter(3, category=["id"], weights={"x": 2}, **options).fit(table)
    by_place = Segmenter(3, category=[0], weights={1: 2}, **options).fit(table.to_numpy())
    assert by_place.objective_ == pytest.approx(by_name.objective_)
    assert by_place.predict(table.to_numpy()).tolist() == by_name.predict(table).tolist()
    with pytest.raises(pt.InputError, match="An array of strings"):
        by_place.predict(table.to_numpy(str))
    by_place.result_.save(tmp_path)
    assert (pt.load(tmp_path).labels - 1).tolist() == by_place.labels_.tolist()


@pytest.mark.parametrize(
    ("options", "columns", "message"),
    [
        ({"category": ["kind"]}, {}, 'no column "kind"'),
        ({"weights": [1, 2]}, {}, "each of the 3 columns"),
        ({"max_size": 3}, {}, "cannot hold n_samples=7"),
        ({}, {"x": [0, 1, np.nan, 3, 4, 5, 6]}, 'Column "x", row 2'),
        ({}, {"x": [0, 1, 2, "n/a", 4, 5, 6]}, "row 3: n/a is not a finite number"),
        ({}, {"x": pd.date_range("2024-01-01", periods=7)}, "holds dates"),
    ],
)
def test_bad_input_leaves_it_unfitted(options, columns, message):
    estimator, table = Segmenter(2, **options), customers(0).assign(**columns)
    with pytest.raises(pt.InputError, match=message):
        estimator.fit(table)
    with pytest.raises(NotFittedError):
        estimator.predict(table)
