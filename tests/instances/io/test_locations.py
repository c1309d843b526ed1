import numpy as np
import pandas as pd
import pytest

import partita as pt

RNG = np.random.default_rng(4)
LON, LAT = RNG.uniform(8, 10, 30).round(4), RNG.uniform(47, 49, 30).round(4)
PLACES = np.column_stack([LON, LAT])
BARE = pd.DataFrame({"id": [f"u{at}" for at in range(30)], "sales": 10})


def read(options=None, **columns):
    return pt.read_territory(BARE.assign(**columns), 2, balance="sales", **options or {})


def test_two_addresses_are_refused_unless_one_is_empty_or_both_agree():
    billing = {"BillingLatitude": LAT, "BillingLongitude": LON}
    with pytest.raises(pt.InputError, match=r'(?s)--lat "BillingLatitude" --lon "BillingLongitude".*--lat "Shipping'):
        read(**billing, ShippingLatitude=LAT[::-1], ShippingLongitude=LON[::-1])
    for lat, lon in ((None, None), (LAT, LON)):
        assert np.array_equal(read(ShippingLatitude=lat, ShippingLongitude=lon, **billing).space.positions, PLACES)


def test_a_plane_beside_degrees_must_show_the_same_map():
    assert read(x=LON * 74e3, y=LAT * 111e3, store_lat=LAT, store_lon=LON).space.geographic
    with pytest.raises(pt.InputError, match='--x "x" --y "y"'):
        read(x=LON[::-1] * 74e3, y=LAT * 111e3, store_lat=LAT, store_lon=LON)


def test_ticks_and_the_suffixes_of_a_join_are_no_plane():
    with pytest.raises(pt.InputError, match="found no columns with a location"):
        read(x="x", y=LAT, cost_x=LON, cost_y=LAT)


def test_the_order_in_one_cell_can_be_said():
    cells = [f"[{lon}, {lat}]" for lon, lat in PLACES]
    with pytest.raises(pt.InputError, match=r'(?s)--location "where:latlon".*--location "where:lonlat"'):
        read(where=cells)
    for order, positions, geographic in (
        ("lonlat", PLACES, True),
        ("latlon", PLACES[:, ::-1], True),
        ("xy", PLACES, False),
    ):
        space = read({"location": f"where:{order}"}, where=cells).space
        assert (space.positions.tolist(), space.geographic) == (positions.tolist(), geographic)


def test_a_cell_that_is_no_location_is_named():
    cells = [f"{lat}, {lon}" for lon, lat in PLACES]
    assert read(location=["", "POINT EMPTY", *cells[2:]]).roster.unassigned.keys() == {"u0", "u1"}
    with pytest.raises(pt.InputError, match='row 29, column "location": "Ulm" is not a location'):
        read(location=[*cells[1:], "Ulm"])
    with pytest.raises(pt.InputError, match="48°30'N is not a longitude"):
        read(lat="9°30'E", lon="48°30'N")


def test_x_and_y_that_look_like_degrees_stay_a_plane_with_a_warning():
    assert '--lat "Y" --lon "X"' in read(X=LON, Y=LAT).roster.warnings[0]
    assert '--lat "X" --lon "Y"' in read(X=LAT, Y=LON - 130).roster.warnings[0]
    assert not read(X=LON, Y=LAT).space.geographic
    assert not read({"x": "X", "y": "Y"}, X=LON, Y=LAT).roster.warnings


@pytest.mark.parametrize("layout", ["uniform", "clustered", "city"])
@pytest.mark.parametrize("scale", [1, 0.05, 0.001])
def test_a_clean_plane_of_any_size_gets_no_warning(layout, scale):
    table = pt.generate_territory(60, layout=layout)
    assert not pt.read_territory(table.assign(x=table.x * scale, y=table.y * scale), 2, balance="sales").roster.warnings


@pytest.mark.parametrize("reader", [pt.read_territory, pt.read_segment, pt.read_pmedian])
def test_a_stray_is_named_with_its_distance(reader):
    table = BARE.assign(lon=np.r_[LON[LAT.argmin()], LON[1:]], lat=np.r_[-LAT[0], LAT[1:]])
    kilometres = np.radians(LAT[0] + LAT.min()) * 6371.0088
    warning = reader(table, 2).roster.warnings[0]
    assert f"u0 ({kilometres:,.0f} km away)" in warning
    assert "latitude seems to have the wrong sign" in warning


def test_many_rows_at_one_point():
    (warning,) = read(lon=np.r_[[9.0] * 5, LON[5:]], lat=np.r_[[48.0] * 5, LAT[5:]]).roster.warnings
    assert warning.startswith("5 rows lie at one point (9, 48): u0, u1, u2, u3, u4.")


def test_an_island_that_only_long_edges_reach():
    (warning,) = read({"adjacency": "delaunay"}, x=LON * 100 + 9000 * (np.arange(30) < 8), y=LAT * 100).roster.warnings
    assert "2 parts that only edges far longer than usual join" in warning
