import geopandas
import pandas as pd
import pytest
from shapely import box

import partita as pt

AREAS = geopandas.GeoDataFrame(
    {"FID": [3, 1, 2, 4], "ZCTA5": ["02101", "02102", "02103", "02104"]},
    geometry=[box(x, 0, x + 500, 500) for x in range(0, 2000, 500)],
)


def test_a_shape_without_a_row_has_no_activity_and_a_row_without_a_shape_is_reported():
    table = pd.DataFrame({"zip": [2104, 2101, 2103, 9999, "Total"], "sales": [1, 2, 3, 4, 10]})
    problem = pt.read_territory(table, 2, balance="sales", places=AREAS)
    assert list(problem.roster.ids) == ["2104", "2101", "2103", "02102"]
    assert list(problem.activities[0].values) == [1, 2, 3, 0]
    assert list(problem.space.positions[:, 0]) == [1750, 250, 1250, 750]
    assert problem.roster.unassigned == {"9999": "no location", "Total": "a totals row"}
    assert '40% of "sales" (4 of 10)' in problem.roster.warnings[-1]


def test_two_ways_to_join_are_refused():
    table = pd.DataFrame({"id": [1, 2, 3, 4], "zip": AREAS.ZCTA5, "sales": 1})
    with pytest.raises(pt.InputError, match=r'(?s)--join "id=FID".*--join "zip=ZCTA5"'):
        pt.read_territory(table, 2, places=AREAS)
    assert list(pt.read_territory(table, 2, places=AREAS, join="id=FID").space.positions[:, 0]) == [
        750,
        1250,
        250,
        1750,
    ]


def test_us_zip_codes():
    table = pd.DataFrame({"store": [10001, 10002, 10003], "Postal Code": ["2108", "90210-1234", "90210"]})
    problem = pt.read_territory(table, 2, places="us-zip")
    boston, beverly_hills = [-71.06, 42.36], [-118.41, 34.09]
    assert problem.space.positions.ravel() == pytest.approx([*boston, *beverly_hills * 2], abs=0.03)
    assert list(problem.roster.ids) == ["10001", "10002", "10003"]
