import pytest

from partita.instances.roads.profile import blocks, passage, speed_limit


def tags(text):
    return dict(pair.split("=") for pair in text.split())


@pytest.mark.parametrize(
    ("text", "speed"),
    [
        ("50", 50), ("30 mph", 48.28), ("50 km/h", 50), ("10 knots", 18.52), ("walk", 6), ("none", 130),
        ("DE:urban", 50), ("DE:rural", 100), ("IT:rural", 90), ("GB:nsl_single", 96.56), ("DE:zone30", 30),
        ("GB:zone:20", 32.19), ("90;30;90", 30), ("signals", None), ("0", None), ("-5", None), ("", None),
    ],
)  # fmt: skip
def test_speed_limits(text, speed):
    assert speed_limit(text) == pytest.approx(speed, abs=0.01)


@pytest.mark.parametrize(
    ("text", "speeds"),
    [
        ("highway=residential", (30, 30)),
        ("highway=residential maxspeed=signals oneway=yes", (30, 0)),
        ("highway=primary maxspeed=80 oneway=-1", (0, 80)),
        ("highway=primary maxspeed=80 maxspeed:backward=40", (80, 40)),
        ("highway=primary junction=roundabout", (65, 0)),
        ("highway=motorway", (110, 0)),
        ("highway=motorway oneway=no", (110, 110)),
        ("highway=primary oneway=reversible", (0, 0)),
        ("highway=service access=no motorcar=yes", (15, 15)),
        ("highway=service access=destination", (15, 15)),
        ("route=ferry foot=yes motor_vehicle=yes", (20, 20)),
        ("highway=service access=private", None),
        ("highway=track access=yes motor_vehicle=agricultural;forestry", None),
        ("highway=footway", None),
        ("highway=construction", None),
        ("route=ferry foot=yes", None),
    ],
)
def test_where_a_car_may_drive(text, speeds):
    found = passage(tags(text))
    assert (found and found[:2]) == speeds


@pytest.mark.parametrize(("text", "minutes"), [("45", 45), ("01:30", 90), ("0:10:30", 10.5), ("PT1H5M", 65)])
def test_the_duration_of_a_ferry(text, minutes):
    assert passage({"route": "ferry", "duration": text}).duration == minutes


def test_barriers():
    texts = ("barrier=bollard", "barrier=gate access=private", "barrier=gate", "barrier=bollard motorcar=yes")
    assert [blocks(tags(text)) for text in texts] == [True, True, False, False]
