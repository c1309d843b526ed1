import json

import numpy as np
import pandas as pd
import pytest

import partita as pt
from partita.report.views import view_of


def test_the_summary_gives_demand_and_plain_distances(tmp_path):
    towns = pd.DataFrame({"id": list("abcd"), "x": [0, 6, 90, 82], "y": [0, 8, 0, 15], "<pupils>": [30, 10, 60, 0]})
    pt.solve(pt.read_pmedian(towns, 2, weight="<pupils>"), iterations=1).save(tmp_path)
    result = pt.load(tmp_path)
    assert result.summary().to_dict("list") == {
        "units": [2, 2], "cost": [100, 0], "largest_cost": [100, 0],
        "<pupils>": [40, 60], "mean_distance": [2.5, 0], "largest_distance": [10, 17],
    }  # fmt: skip
    assert view_of(result).headline == {"<pupils> served": "100", "mean distance": "1", "largest distance": "17"}
    assert "&lt;pupils&gt; served" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("p", "status"), [(2, "infeasible"), (3, "optimal"), ("2-3", "optimal")])
def test_no_routes_and_open_sites_are_saved_and_loaded(tmp_path, p, status):
    costs = pd.DataFrame({"N": [1, np.inf], "S": [np.nan, 2], "E": np.inf, "w": [0, 3]}, ["a", "b"])
    result = pt.solve(pt.read_pmedian(costs, p, weight="w", open=["E"]), iterations=1)
    result.save(tmp_path)
    record = json.loads((tmp_path / "result.json").read_text(), parse_constant=pytest.fail)
    loaded = pt.load(tmp_path)
    assert record["status"] == loaded.status == status
    assert loaded.summary().equals(result.summary())
    assert loaded.summary().loc["E", ["units", "must_open"]].tolist() == [0, True]
    assert pt.evaluate(loaded.problem.resized(loaded.problem.p), loaded.labels).violations == result.violations


def test_distances_are_in_kilometres_unless_the_user_gave_their_own(tmp_path):
    towns = pd.DataFrame({"id": ["a", "b"], "lat": [0, 1], "lon": 0, "people": [3, 1]})
    for distances, largest in ((None, "111 km"), (np.array([[0, 70], [70, 0]]), "70")):
        pt.evaluate(pt.read_pmedian(towns, 1, weight="people", distances=distances), ["a", "a"]).save(tmp_path)
        view = view_of(pt.load(tmp_path))
        assert view.headline["largest distance"] == largest
        assert ("“people” times the distance in km" in view.meaning) == (distances is None)


def test_demand_without_a_route_is_not_served():
    costs = pd.DataFrame({"N": [2, np.inf], "S": [1, 1], "people": [30, 10]}, ["a", "b"])
    result = pt.evaluate(pt.read_pmedian(costs, 1, weight="people"), ["N", "N"])
    assert view_of(result).headline == {"people served": "30 of 40", "mean distance": "2", "largest distance": "2"}


def test_the_plot_of_a_matrix_takes_no_name_for_a_formula():
    costs = pd.DataFrame({r"$\frac$": [1, 2], "S": [3, 4]}, ["a", "b"])
    ax = pt.evaluate(pt.read_pmedian(costs, 1), [r"$\frac$"] * 2).plot()
    ax.figure.canvas.draw()
    assert [label.get_text() for label in ax.get_xticklabels()] == [r"$\frac$"]
