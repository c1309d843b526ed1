import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

import partita as pt
from partita.report.page import page
from partita.report.segment import belonging
from partita.report.views import view_of

LONG = "status_in_the_loyalty_programme"
LEVEL = "Standard member since before the merger"


def shown(table, labels, **terms):
    problem = pt.read_segment(table, len(set(labels) - {None}), **terms)
    return view_of(pt.evaluate(problem, labels))


@pytest.fixture(scope="module")
def spenders():
    table = pd.DataFrame({"spend": [10] * 20 + [500] * 20, "age": [40] * 39 + [41]})
    table[LONG] = [LEVEL] * 19 + ["Gold"] * 16 + [LEVEL] * 5
    return shown(table, [1] * 20 + [2] * 20, numeric="spend,age", category=LONG)


def test_a_profile_names_what_is_large_and_nothing_else(spenders):
    assert spenders.summary["profile"].tolist() == [
        f"spend far below average, 10 against 255; mostly {LONG} {LEVEL}, 95% against 60%",
        f"spend far above average, 500 against 255; mostly {LONG} Gold, 75% against 40%",
    ]
    assert spenders.headline["mean spend"] == "10 to 500"
    assert "mean age" not in spenders.headline


def test_colours_follow_the_effect_size_and_a_level_keeps_its_name(spenders):
    effects = {row.level or row.column: row.effects for row in spenders.effect_map.rows}
    assert effects["spend"] == pytest.approx([-1, 1])
    assert effects["age"] == pytest.approx(np.array([-0.025, 0.025]) / np.std([40] * 39 + [41]))
    assert effects["Gold"][1] == pytest.approx(2 * np.arcsin(0.75**0.5) - 2 * np.arcsin(0.4**0.5))
    heat = spenders.effect_map.heat
    darkest = {name: min(bytes.fromhex(row[1][1:])) for name, row in zip(heat.rows, heat.colours, strict=True)}
    assert darkest["age"] > 240
    assert darkest["spend"] < 130
    assert f"status_in_the_l…rogramme: {LEVEL}" in heat.rows


def test_a_segment_that_nothing_sets_apart_says_so():
    table = pd.DataFrame({"n": [1, 2, 3, 4] * 2, "same": 0.1, "kind": list("abab" * 2), "a": 1, "b": 2})
    view = shown(table, [1] * 4 + [2] * 4, numeric="n,same", category="kind", mix="a,b")
    assert set(view.summary["profile"]) == {"close to the average in everything"}
    assert np.abs([row.effects for row in view.effect_map.rows]).max() < 1e-9


@pytest.mark.parametrize(
    ("columns", "terms", "second"),
    [
        ({"lat": [50, 50, 51, 51], "lon": [8, 8.1, 9.5, 9.6]}, {}, "towards the north-east"),
        ({"x": [-9, 9, 0, 1], "y": [9, -9, 0, 1]}, {}, "near the middle of the map"),
        (
            {"last": ["2024-01-01", "2024-01-03", "2024-03-01", "2024-03-03"]},
            {"numeric": "last"},
            "last far later than average, 2024-03-02 against 2024-02-01",
        ),
        (
            {"sales": [1, 10, 100, 1000]},
            {"numeric": "sales", "transform": "sales=log"},
            "sales far above average, median 550 against 55",
        ),
        (
            {"year": [2019, 2019, 2020, 2021]},
            {"numeric": "year"},
            "year far above average, 2,020.5 against 2,019.75",
        ),
        (
            {"tea": [1, 1, 3, 3], "rum": [3, 3, 1, 1]},
            {"mix": "tea,rum"},
            "far more tea, 75% against 50% of volume; far less rum, 25% against 50% of volume",
        ),
    ],
)
def test_each_kind_of_term_has_its_words(columns, terms, second):
    assert shown(pd.DataFrame(columns), [1, 1, 2, 2], **terms).summary.loc[2, "profile"] == second


@pytest.mark.parametrize("own_matrix", [False, True])
def test_distances_are_the_means_of_the_pairs(own_matrix):
    rng = np.random.default_rng(1)
    table = pt.generate_segment(30).assign(spend=rng.normal(1e6, 1, 30))
    matrix = rng.random((30, 30)) * (1 - np.eye(30)) if own_matrix else cdist(table[["x", "y"]], table[["x", "y"]])
    labels = np.array([*"abc" * 9, "a", "b", "alone"])
    given = {"distances": matrix} if own_matrix else {}
    view = shown(table, labels.tolist(), category="store", numeric="spend", scale="none", **given)
    store, spend = table["store"].to_numpy(), table["spend"].to_numpy()
    pairs = ((matrix + matrix.T) / 2 + (store[:, None] != store) + (spend[:, None] - spend) ** 2) / 3
    for i, row in enumerate(view.assignment().itertuples()):
        others = np.arange(30) != i
        means = pd.Series(pairs[i, others]).groupby(labels[others]).mean().to_dict()
        assert row.distance_to_own == pytest.approx(means.pop(labels[i], 0))
        assert (row.next_segment, row.distance_to_next) == (
            min(means, key=means.get),
            pytest.approx(min(means.values())),
        )
    assert view.belonging.overall == pytest.approx(pairs.sum() / (30 * 29))
    closer = 1 - view.distances["distance_to_own"].mean() / (pairs.sum() / (30 * 29))
    assert view.headline["difference within segments"].startswith(f"{abs(closer):.0%} ")


def test_the_estimate_for_many_customers_is_close_and_is_told(monkeypatch):
    table = pd.DataFrame(np.random.default_rng(2).normal(size=(900, 2)), columns=["x", "y"])
    labels = (1 + (table["x"] > 0) + (table["x"] > 1)).tolist()
    exact = shown(table, labels)
    assert "estimated" not in page(exact)
    monkeypatch.setattr(belonging, "MOST_EXACT", 420)
    rough = shown(table, labels)
    assert "estimated" in page(rough)
    assert rough.distances["distance_to_own"].equals(exact.distances["distance_to_own"])
    assert 0 < np.abs(rough.belonging.next / exact.belonging.next - 1).max() < 0.05


def test_rows_without_a_segment_have_no_distance_to_it_and_columns_of_the_user_stay():
    table = pd.DataFrame({"n": [0, 1, None, 5, 6, 7], "next_segment": "mine"})
    problem = pt.read_segment(table, 2, numeric="n", missing="skip", scale="none")
    written = view_of(pt.evaluate(problem, [1, 1, None, 2, 2, None])).assignment()
    assert list(written)[-5:] == ["segment", "unassigned", "distance_to_own", "new_next_segment", "distance_to_next"]
    assert written["distance_to_own"].isna().tolist() == [False, False, True, False, False, True]
    assert written["new_next_segment"].fillna(0).tolist() == [2, 2, 0, 1, 1, 2]
    assert written["distance_to_next"].dropna().tolist() == pytest.approx([30.5, 20.5, 20.5, 30.5, 2.5])


@pytest.mark.parametrize("labels", [[1, 1, 1], [1, 2, 3], [None, None, None]])
def test_the_page_of_one_segment_of_single_customers_or_of_none(labels):
    problem = pt.read_segment(pd.DataFrame({"n": [4, 4, 4], "x": 0, "y": 0}), len(set(labels)), numeric="n")
    view = view_of(pt.evaluate(problem, labels))
    assert "</html>" in page(view)
    assert view.borderline.empty
    assert view.assignment()["next_segment"].notna().all() == (len(set(labels)) > 1)


def test_a_niche_that_was_filled_up_is_told_with_its_strangers():
    spend = [*np.linspace(80, 120, 95), 195, 198, 200, 202, 205]
    table = pd.DataFrame({"id": [f"c{at}" for at in range(100)], "spend": spend})
    filled = shown(table, [1] * 92 + [2] * 8, numeric="spend")
    assert filled.diluted == {2: ["c92", "c93", "c94"]}
    assert filled.borderline["customer"].tolist() == ["c92", "c93", "c94"]
    assert filled.headline["borderline customers"] == "3"
    assert "Segment 2 may be a niche" in page(filled)
    assert shown(table, [1] * 95 + [2] * 5, numeric="spend").diluted == {}


def test_a_wide_segment_beside_a_tight_one_is_no_niche():
    rng = np.random.default_rng(3)
    table = pd.DataFrame(np.vstack([rng.normal(0, 0.01, (90, 30)), rng.normal(0.4, 1, (20, 30))])).add_prefix("n")
    view = shown(table, [1] * 90 + [2] * 20, numeric="n*", scale="none")
    assert len(view.borderline) == 20
    assert view.diluted == {}


def test_the_headline_has_the_mean_distance_in_kilometres():
    view = shown(pd.DataFrame({"lat": [0, 1, 0, 1], "lon": [0, 0, 50, 50]}), [1, 1, 2, 2])
    assert view.headline["mean distance within segments"] == "111 km"
