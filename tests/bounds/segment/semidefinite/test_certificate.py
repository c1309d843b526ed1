import numpy as np
import pytest

from partita.bounds.segment.semidefinite.certificate import certified_bound
from tests.enumeration import TinyMarket


@pytest.mark.parametrize("seed", range(0, 24, 2))
def test_any_symmetric_matrix_gives_the_bound_of_the_formula_or_less(seed):
    case, rng = TinyMarket(seed), np.random.default_rng(seed)
    n, p, costs = case.n, case.p, case.pairs / 2
    factor = rng.normal(size=(n, n)) * 0.2
    slack = factor @ factor.T - rng.choice([0, 0.3]) * np.eye(n)
    reduced = costs - slack
    formula = np.trace(reduced) + np.minimum(reduced, 0)[~np.eye(n, dtype=bool)].sum() + slack.sum() / p
    lowest = min(np.linalg.eigvalsh(slack)[0], 0)
    bound = certified_bound(costs, slack.copy(), np.ones(n), p, -1.001 * lowest)
    assert bound <= formula + lowest * n * (1 - 1 / p) <= case.optimum()
    assert bound == pytest.approx(formula + lowest * n * (1 - 1 / p), abs=0.01)


def test_a_guess_that_is_too_small_is_raised_or_gives_no_bound():
    costs, slack = np.zeros((3, 3)), -np.eye(3)
    assert -np.inf < certified_bound(costs, slack.copy(), np.ones(3), 2, 0.01) <= 0
    assert certified_bound(costs, slack.copy(), np.ones(3), 2, 0.01, give_up=lambda: True) == -np.inf
    assert certified_bound(costs, slack * np.nan, np.ones(3), 2, 0.01) == -np.inf


def test_matrices_that_do_not_fit_are_refused():
    with pytest.raises(ValueError, match="3 by 3"):
        certified_bound(np.zeros((3, 3)), np.zeros((3, 3), np.float32), np.ones(3), 2, 0.0)
