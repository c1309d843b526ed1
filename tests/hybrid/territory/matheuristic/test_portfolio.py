import pytest

from partita.hybrid.territory.matheuristic.portfolio import Portfolio

FLOORS, SECONDS = {"long": 0.15, "short": 0.05}, {"long": 1.0, "short": 0.1}


def share_of_short(portfolio, gains, seconds):
    spent = dict.fromkeys(FLOORS, 0.0)
    while sum(spent.values()) < seconds:
        kind = portfolio.start()
        portfolio.finish(kind, SECONDS[kind], gains.get(kind, 0.0))
        spent[kind] += SECONDS[kind]
    return spent["short"] / sum(spent.values())


def test_without_gains_time_goes_by_the_floors():
    assert share_of_short(Portfolio(FLOORS), {}, 200) == pytest.approx(0.25, abs=0.02)


def test_time_follows_what_pays_and_leaves_the_other_its_floor():
    portfolio = Portfolio(FLOORS)
    assert 0.03 < share_of_short(portfolio, {"long": 1e-3}, 100) < 0.07
    assert 0.75 < share_of_short(portfolio, {"short": 1e-3}, 400) < 0.95


def test_an_old_gain_is_forgotten():
    portfolio = Portfolio(FLOORS)
    share_of_short(portfolio, {"short": 1e-4}, 3)
    assert portfolio.shares()["short"] > 0.9
    share_of_short(portfolio, {}, 300)
    assert portfolio.shares()["short"] == pytest.approx(0.25, abs=0.02)
