import numpy as np
import pandas as pd
import pytest

import partita as pt
from partita.report.views import view_of


def web_map(table):
    return view_of(pt.evaluate(pt.read_territory(table, 2), np.arange(len(table)) % 2)).web_map


@pytest.mark.parametrize(("west", "east", "has_land"), [(177, 183, True), (-180, 180, False)])
def test_the_180th_meridian_is_no_seam_and_cells_around_the_earth_are_left_out(west, east, has_land):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"lat": rng.uniform(-20, -14, 60), "lon": (rng.uniform(west, east, 60) + 180) % 360 - 180})
    assert (web_map(table)["sides"] is not None) == has_land


def test_the_sides_around_each_unit_enclose_it_and_no_other():
    data = web_map(pt.generate_territory(40))
    sides = {name: np.cumsum(deltas) for name, deltas in data["sides"].items()}
    corners = sides["x"] + 1j * sides["y"]
    units = np.cumsum(data["units"]["x"]) + 1j * np.cumsum(data["units"]["y"])
    turns = np.angle((corners[sides["end"]] - units[:, None]) / (corners[sides["start"]] - units[:, None])) / 2 / np.pi
    around = (sides["left"][:, None] == np.arange(40)) * 1 - (sides["right"][:, None] == np.arange(40))
    assert abs(turns @ around) == pytest.approx(np.eye(40), abs=1e-9)
