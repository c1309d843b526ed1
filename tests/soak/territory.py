"""Territories and realignment, through the public interface."""

import partita as pt
from tests.soak import draws
from tests.soak.claims import assert_true
from tests.soak.draws import pick
from tests.soak.maps import RandomMap, solvable_map


def _case(rng, realigned=False):
    return pick(rng, RandomMap, solvable_map)(rng, realigned=realigned)


def _exact(rng, case):
    result = pt.solve(
        case.problem(), "exact", iterations=1, explain=False, seed=_seed(rng), threads=1, solver=draws.solver(rng)
    )
    assert_true(result, case.optimum, proven=True)


def _auto(rng, case):
    limit = pick(rng, {"iterations": int(rng.integers(1, 4))}, {"time_limit": 0.25}, {"time_limit": 0.25})
    options = {"seed": _seed(rng), "threads": pick(rng, 1, 2), "solver": draws.solver(rng)}
    assert_true(pt.solve(case.problem(), "auto", explain=False, **limit, **options), case.optimum)


def _model(rng, case):
    model = pt.models.territory(case.problem(), pick(rng, "cuts", "flow"))
    limit = draws.short_time(rng) if rng.random() < 0.2 else None
    assert_true(pt.models.solve(model, solver=draws.solver(rng), time_limit=limit), case.optimum)


def _seed(rng):
    return int(rng.integers(1000))


def exact(rng):
    _exact(rng, _case(rng))


def auto(rng):
    _auto(rng, _case(rng))


def model(rng):
    _model(rng, _case(rng))


def realigned_exact(rng):
    _exact(rng, _case(rng, realigned=True))


def realigned_auto(rng):
    _auto(rng, _case(rng, realigned=True))


def realigned_model(rng):
    _model(rng, _case(rng, realigned=True))


def allocation(rng):
    """With the centres of an optimal plan, the model's optimum is the problem's."""
    case = solvable_map(rng)
    if case.optimum < float("inf"):
        model = pt.models.allocation(case.problem(), set(case.centers(case.values.argmin()).tolist()))
        assert_true(pt.models.solve(model, solver=draws.solver(rng)), case.optimum)


def cut_short(rng):
    case, method = _case(rng, realigned=rng.random() < 0.3), pick(rng, "auto", "exact")
    options = {"seed": _seed(rng), "threads": pick(rng, 1, 2), "solver": draws.solver(rng)}
    assert_true(
        pt.solve(case.problem(), method, explain=False, time_limit=draws.short_time(rng), **options), case.optimum
    )


def searches(rng):
    """They prove nothing, and must not crash. Without balance, any connected plan will do, so one must be found."""
    case, method = RandomMap(rng), pick(rng, "heuristic", "heuristic", "hybrid", "grlh1", "grlh2", "grdl", "sla", "rf")
    result = pt.solve(case.problem(), method, iterations=int(rng.integers(1, 12)), seed=_seed(rng), threads=1)
    assert_true(result, case.optimum)
    if method in ("heuristic", "hybrid") and not case.tolerances:
        assert result.valid == (case.optimum < float("inf"))


CHECKS = [exact, auto, model, realigned_exact, realigned_auto, realigned_model, allocation, cut_short, searches]
