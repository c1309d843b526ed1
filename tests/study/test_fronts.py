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
