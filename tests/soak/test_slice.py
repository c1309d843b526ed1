"""A quick slice of `make soak`: the first seeds of every check."""

import pytest

from tests import soak

SEEDS = 6
CHECKS = dict(soak.checks())


@pytest.mark.parametrize("name", CHECKS)
def test_no_claim_is_false(name):
    for seed in range(SEEDS):
        soak.run_case(name, CHECKS[name], seed)
