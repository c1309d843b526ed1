import signal
import time

import numpy as np
import pytest

import partita as pt
from partita.core.budget import Budget, Clock, Monitor
from partita.problems.base import Answer
from partita.results.verdict import BrokenProofError, judge


def test_a_paused_clock_stands_still_until_all_have_resumed():
    clock = Clock()
    clock.pause()
    clock.pause()
    before = clock()
    clock.resume()
    time.sleep(0.01)
    assert clock() == before
    clock.resume()
    time.sleep(0.01)
    assert clock() > before


def test_ctrl_c_spends_the_budget_and_a_second_one_raises():
    monitor = Monitor()
    budget = Budget(monitor=monitor)
    with monitor.catching_interrupt():
        assert not budget.exhausted()
        signal.raise_signal(signal.SIGINT)
        assert budget.exhausted()
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)


def test_a_bound_above_a_valid_answer_is_refused():
    problem = pt.read_territory(pt.generate_territory(5), 1, balance="sales")
    with pytest.raises(BrokenProofError):
        judge(problem, Answer(np.zeros(5, int), bound=1e9), method="wrong")


@pytest.mark.parametrize(
    "arguments",
    [{"time_limit": 0}, {"iterations": 0}, {"seed": -1}, {"threads": 0}, {"solver": "x"}, {"method": "x"}, {"x": 1}],
)
def test_bad_settings_are_input_errors(arguments):
    with pytest.raises(pt.InputError):
        pt.solve(pt.read_territory(pt.generate_territory(5), 2, balance="sales"), **arguments)
