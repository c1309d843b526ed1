import pytest

import partita as pt


def test_front_metrics():
    stairs, corner = [(at, 5 - at) for at in range(6)], [(0, 0)]
    metrics = pt.study.front_metrics({"stairs": stairs, "corner": corner, "none": []})
    assert metrics["space_covered"].tolist() == pytest.approx([(1.21 - 15 / 25) / 1.21, 1, 0])
    assert metrics.at["stairs", "k_distance_max"] == pytest.approx(0.8 * 2**0.5)
    assert (
        pt.study.coverage(corner, stairs),
        pt.study.coverage(stairs, corner),
        pt.study.coverage(stairs[:3], stairs),
    ) == (1, 0, 0.5)


def test_strict_coverage_leaves_out_equal_points():
    front, other = [(1, 3), (2, 2), (3, 1)], [(1 + 1e-12, 3), (2, 2.5), (4, 1), (5, 0)]
    assert (pt.study.coverage(front, front), pt.study.coverage(front, front, strict=True)) == (1, 0)
    assert (pt.study.coverage(front, other), pt.study.coverage(front, other, strict=True)) == (0.75, 0.5)
    assert pt.study.coverage([], front, strict=True) == 0
