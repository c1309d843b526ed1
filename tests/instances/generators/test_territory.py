import pytest

import partita as pt


@pytest.mark.parametrize("layout", ["uniform", "clustered", "city"])
def test_generators_are_seeded(layout):
    first, again, other = (pt.generate_territory(50, layout=layout, seed=seed) for seed in (1, 1, 2))
    assert len(first) == 50
    assert first.equals(again)
    assert not first.equals(other)
