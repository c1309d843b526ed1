from itertools import product

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, approx_fprime, milp
from scipy.special import logsumexp

from partita.bounds.hcp.reduced_cost import sharp_profits, soft_profit


def people(seed, m):
    rng = np.random.default_rng(seed)
    surplus = rng.integers(-4, 4, m).astype(float)
    return (rng.normal(size=m) - 0.7 * surplus).round(rng.choice([0, 3])), surplus


def soft(slack, surplus, room=100_000):
    return soft_profit(np.zeros((1, len(slack))), surplus, slack, 0.2, np.zeros(1), True, np.zeros(room))


@pytest.mark.parametrize("seed", range(30))
def test_the_profit_of_whole_people_is_that_of_a_solver(seed):
    slack, surplus = people(seed, (5, 60)[seed % 2])
    best = -milp(-slack, constraints=LinearConstraint(surplus, 0), integrality=1, bounds=(0, 1)).fun
    rows = np.zeros((3, 1000))
    assert sharp_profits(np.zeros((1, len(slack))), surplus, slack, np.zeros(1), True, rows) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(6))
def test_the_smooth_profit_is_that_of_all_sets_and_has_its_gradient(seed):
    slack, surplus = people(seed, 9)
    sets = np.array(list(product((0, 1), repeat=9)))
    profits = np.append(sets[sets @ surplus >= 0] @ slack, 0)
    profit, gradient = soft(slack, surplus)
    assert profit == pytest.approx(0.2 * logsumexp(profits / 0.2), abs=0.01)
    assert gradient == pytest.approx(approx_fprime(slack, lambda at: soft(at, surplus)[0], 1e-4), abs=0.02)


def test_without_room_people_are_taken_in_part():
    assert soft(np.array([9.0, -6.0]), np.array([-1.0, 2.0]), room=5)[0] == pytest.approx(6, abs=0.2)
    assert soft(np.array([9.0, -6.0]), np.array([-1.0, 2.0]))[0] == pytest.approx(3, abs=0.2)
