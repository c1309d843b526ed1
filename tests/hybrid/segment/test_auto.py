import pytest

import partita as pt
from partita.bounds.segment import decomposition
from partita.hybrid.segment import auto
from tests.samples import TERMS


@pytest.mark.parametrize(("p", "where"), [(1, {}), (6, {}), (6, {"lat": "y", "lon": "x", "weights": "location=9"})])
def test_auto_bounds_a_large_problem_by_blocks(monkeypatch, p, where):
    monkeypatch.setattr(auto, "MOST_TABLED", 100)
    monkeypatch.setattr(decomposition, "_SMALLEST", 100)
    problem = pt.read_segment(pt.generate_segment(600, layout="city"), p, **TERMS | where)
    one, two = (pt.solve(problem, iterations=6, threads=threads) for threads in (1, 2))
    assert one.bound == two.bound
    assert 0 < one.gap < 0.35 if p > 1 else one.status == "optimal"
