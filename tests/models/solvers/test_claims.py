"""What the bridge claims is true, whatever the sizes of the numbers and however a solver ends."""

from itertools import permutations, product
from types import SimpleNamespace

import highspy
import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pyscipopt
import pytest

import partita as pt
from partita.core.budget import Run
from partita.models.solvers import LazyCuts, Session, scip
from tests import soak
from tests.soak import bridge

both_solvers = pytest.mark.parametrize("solver", ["highs", "scip"])


def solved(model, solver, **options):
    return Session(model).solve(Run.checked(solver=solver), **options)


def with_no_routes(no_route, unit=1.0):
    """Most entries are "no route", and the diagonal is open."""
    rng = np.random.default_rng(3)
    costs = rng.uniform(1, 60, (6, 6)) * unit
    return np.where((rng.random((6, 6)) < 0.65) & ~np.eye(6, dtype=bool), no_route, costs)


@both_solvers
@pytest.mark.parametrize(("no_route", "unit"), [(1e14, 1), (1e24, 1e6), (1e300, 1), (1e12, 1e-9)])
def test_no_route_entries_do_not_drown_the_real_costs(no_route, unit, solver):
    costs = with_no_routes(no_route, unit)
    optimum = min(costs[range(6), chosen].sum() for chosen in permutations(range(6)))
    result = pt.models.solve(pt.models.assignment(costs), solver=solver)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, rel=1e-12, abs=0))


@both_solvers
@pytest.mark.parametrize("objective", ["inertia", "center", "diameter"])
@pytest.mark.parametrize("no_route", [999999999, 1e12])
def test_territories_with_no_route_entries(objective, no_route, solver):
    distances = with_no_routes(no_route)
    distances = np.minimum(distances, distances.T) * ~np.eye(6, dtype=bool)
    ids = list("abcdef")
    edges = [a + b for a in ids for b in ids if a < b]
    problem = pt.read_territory(pd.DataFrame({"id": ids}), 3, distances=distances, objective=objective, edges=edges)
    plans = [np.array((0, *rest)) for rest in product(range(3), repeat=5) if {1, 2} <= set(rest)]

    def value(plan):
        blocks = [distances[np.ix_(plan == group, plan == group)] for group in range(3)]
        if objective == "inertia":
            return sum((block**2).sum(axis=0).min() for block in blocks)
        return max(block.max(axis=0).min() if objective == "center" else block.max() for block in blocks)

    result = pt.models.solve(pt.models.territory(problem), solver=solver)
    assert (result.status, result.objective) == ("optimal", pytest.approx(min(map(value, plans))))


@both_solvers
def test_huge_costs_that_cancel(solver):
    model = pt.models.assignment([[-1e15, 7, 7], [1e15 + 5, 1e15 + 2, 1e15 + 3], [4, 1e15, 1.5]])
    outcome = solved(model, solver)
    assert (outcome.status, outcome.objective) == ("optimal", 3.5)


def knapsack(weights, room):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(weights)), within=pyo.Binary)
    model.objective = pyo.Objective(expr=-sum((at + 1) * x for at, x in model.x.items()))
    model.room = pyo.Constraint(expr=sum(weight * model.x[at] for at, weight in enumerate(weights)) <= room)
    return model


@both_solvers
@pytest.mark.parametrize("unit", [1e-11, 1e-7, 1e15, 1e25])
def test_rows_of_any_size(unit, solver):
    outcome = solved(knapsack([2 * unit, 3 * unit, 4 * unit], 6.5 * unit), solver)
    assert (outcome.status, outcome.objective) == ("optimal", -4)


@both_solvers
def test_a_row_holds_to_its_last_unit(solver):
    outcome = solved(knapsack([1, 1, 10**12], 10**12 + 1), solver)
    assert (outcome.status, outcome.objective) == ("optimal", -5)


@both_solvers
def test_what_cannot_be_settled_says_why(solver):
    """Two costs of 1e15 cancel, and no whole variable can take them out."""
    model = pt.models.assignment([[-1e15, 0.5], [0.25, 1e15 + 0.125]])
    model.assign.domain = pyo.UnitInterval
    with pytest.warns(pt.InputWarning, match="differ too much in size"):
        result = pt.models.solve(model, solver=solver)
    assert result.status == "feasible"
    assert result.bound <= 0.125
    assert "differ too much in size" in result.problem.roster.warnings[-1]


@pytest.mark.parametrize(
    ("fault", "check"), [("median-scale", bridge.public_assignment), ("restricted-bound", bridge.partial_start)]
)
def test_the_soak_catches_a_false_bound_that_is_put_back(fault, check):
    def first_failure(seeds):
        for seed in seeds:
            try:
                soak.run_case(f"bridge.{check.__name__}", check, seed)
            except AssertionError:
                return seed
        return None

    with bridge.FAULTS[fault]():
        seed = first_failure(range(200))
    assert seed is not None
    assert first_failure([seed]) is None


@both_solvers
def test_a_partial_start_gives_a_solution_and_no_bound(solver):
    costs = np.random.default_rng(0).integers(1, 1000, (24, 24)).astype(float)
    optimum = min(costs[:, sites].min(axis=1).sum() for sites in permutations(range(24), 3))
    model = pt.models.pmedian(pt.read_pmedian(costs, 3))
    for site in list(model.open)[10:]:
        model.open[site].value = 0
    outcome = solved(model, solver, warm=True, nodes=1)
    assert outcome.bound <= optimum <= outcome.objective + 1e-6


@both_solvers
@pytest.mark.parametrize("domain", [pyo.Integers, pyo.Reals])
def test_unbounded_is_told_from_infeasible(domain, solver):
    model = knapsack([2, 3, 4], 6)
    model.y = pyo.Var(within=domain)
    model.objective.set_value(model.objective.expr - model.y)
    with pytest.raises(pt.InputError, match="unbounded"):
        solved(model, solver)
    model.odd = pyo.Constraint(expr=3 * model.x[0] + 5 * model.x[1] + 7 * model.x[2] == 9)
    assert solved(model, solver).status == "infeasible"


@both_solvers
def test_a_model_without_variables(solver):
    model = pyo.ConcreteModel()
    model.objective = pyo.Objective(expr=4)
    outcome = solved(model, solver)
    assert (outcome.status, outcome.objective) == ("optimal", 4)
    assert solved(model, solver, cutoff=4).status == "infeasible"


@both_solvers
def test_an_exception_in_a_callback_is_raised(solver):
    model = knapsack([2, 3, 4], 6)
    with pytest.raises(ZeroDivisionError):
        Session(model, LazyCuts(list(model.x.values()), lambda _: 1 / 0)).solve(Run.checked(solver=solver))


@pytest.mark.parametrize("status", [*highspy.HighsModelStatus.__members__, "kNewInALaterVersion"])
def test_every_status_of_highs(status, monkeypatch):
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: SimpleNamespace(name=status))
    model = knapsack([5] * 10, 17)
    if "Unbounded" in status:
        with pytest.raises(pt.InputError, match="unbounded"):
            solved(model, "highs")
    else:
        outcome = solved(model, "highs")
        assert outcome.bound <= outcome.objective == -27
        if "Error" in status or status in ("kNotset", "kUnknown", "kModelEmpty", "kNewInALaterVersion"):
            assert outcome.status == "feasible"
            assert status[1:] in outcome.reason


def test_highs_refuses_the_model(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "passModel", lambda *_: highspy.HighsStatus.kError)
    outcome = solved(knapsack([2, 3, 4], 6), "highs")
    assert (outcome.status, outcome.reason) == ("unknown", "HiGHS refused the model. Try the solver scip.")


@pytest.mark.parametrize(
    ("ending", "reason"),
    [
        (Exception("SCIP: error in LP solver!"), "error in LP solver"),
        (MemoryError("SCIP: insufficient memory error!"), "out of memory"),
        ("memlimit", "out of memory"),
        ("unknown", "status unknown"),
    ],
)
def test_scip_gives_up(ending, reason, monkeypatch):
    class GivingUp(pyscipopt.Model):
        def optimizeNogil(self):  # noqa: N802
            if isinstance(ending, Exception):
                raise ending

        def getStatus(self):  # noqa: N802
            return ending

    monkeypatch.setattr(scip, "Model", GivingUp)
    outcome = solved(knapsack([2, 3, 4], 6), "scip")
    assert outcome.status == "unknown"
    assert reason in outcome.reason


def test_products_far_below_the_linear_costs_do_not_hide_all_solutions():
    model = pyo.ConcreteModel()
    model.x = x = pyo.Var(range(3), within=pyo.Binary, initialize=0)
    model.two = pyo.Constraint(expr=sum(x.values()) == 2)
    products = 11.3 * x[0] * x[1] - 2.7e-7 * x[0] * x[2] - 1.23 * x[1] * x[2]
    model.objective = pyo.Objective(expr=-3e5 * x[0] - 1.9e12 * x[1] + 4e12 * x[2] + products)
    outcome = Session(model).solve(Run.checked(solver="scip"), warm=True, cutoff=2.1e12)
    assert outcome.objective == pytest.approx(-1.9e12 - 3e5)
