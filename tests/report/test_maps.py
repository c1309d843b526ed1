import numpy as np

from partita.problems.cells import Cells
from partita.report.maps import distinct_colours


def test_neighbours_differ_in_colour_even_beyond_the_palette():
    assert len(set(distinct_colours(30, np.argwhere(np.ones((30, 30)))))) == 30


def test_outlines_enclose_their_own_points_only():
    from matplotlib.path import Path as Ring

    points = np.random.default_rng(0).random((80, 2))
    groups = (points[:, 0] > points[:, 1]).astype(int)
    for group, rings in Cells(points).outlines(groups)[0].items():
        inside = sum(Ring(ring).contains_points(points) for ring in rings) % 2
        assert np.array_equal(inside, groups == group)
