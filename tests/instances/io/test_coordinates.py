import math

import pytest

from partita.instances.io.coordinates import angle, pair


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("12°30'36\"W", -12.51),
        ("12° 30′ 36″ S", -12.51),
        ("N 12 30.6", 12.51),
        ("E12:30:36", 12.51),
        ("-0°30'", -0.5),
        ("12,51 N", 12.51),
        ("12º30'36''", 12.51),
    ],
)
def test_angles(text, degrees):
    assert angle(text)[0] == pytest.approx(degrees)


@pytest.mark.parametrize("text", ["12°75'N", "12.5°30'", "-12 N", "N 12 W", "NEW", "12 345"])
def test_what_is_no_angle(text):
    assert math.isnan(angle(text)[0])


@pytest.mark.parametrize(
    "text", ["48.5, -9.25", "48.5,-9.25,0", "48,5; -9,25", "48,5, -9,25", "(48.5 -9.25)", "1 Main St\n(48.5, -9.25)"]
)
def test_pairs(text):
    assert pair(text) == (48.5, -9.25, "")


def test_hemispheres_show_the_order():
    assert pair("48°30'N 9°15'W") == (48.5, -9.25, "latlon")
    assert pair("W 9 15 N 48 30") == (-9.25, 48.5, "lonlat")
    assert pair("48 N, 9 S") is None
