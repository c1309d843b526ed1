import signal
import threading

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy.optimize import linear_sum_assignment

import partita as pt
from partita.core.budget import Run
from partita.models.solvers import Cut, LazyCuts, Session, session

pytestmark = pytest.mark.parametrize("solver", ["highs", "scip"])


def market_split():
    """Finding some solution is trivial, and proving the best takes hours."""
    weights = np.random.default_rng(0).integers(100, size=(6, 50))
    model = pyo.ConcreteModel()
    model.x, model.miss = pyo.Var(range(50), within=pyo.Binary), pyo.Var(range(6), bounds=(0, None))
    model.rows = pyo.Constraint(
        range(6),
        rule=lambda m, r: (
            sum(int(w) * m.x[k] for k, w in enumerate(weights[r])) + m.miss[r] == int(weights[r].sum()) // 2
        ),
    )
    model.objective = pyo.Objective(expr=sum(model.miss.values()) + 5)
    return model


def test_solving_again_with_changed_parameters_fixings_and_constraints(solver):
    rng, model = np.random.default_rng(0), pt.models.assignment(np.zeros((5, 6)))
    oracle, run = Session(model), Run.checked(solver=solver)
    for change in range(4):
        costs = rng.random((5, 6))
        model.cost.store_values({(str(i), str(j)): cost for (i, j), cost in np.ndenumerate(costs)})
        if change == 2:
            model.assign["0", "0"].fix(0)
            model.never = pyo.Constraint(expr=sum(model.assign[i, "1"] for i in model.units) == 0)
            costs[0, 0] = costs[:, 1] = 99
        if change == 3:
            model.assign["0", "0"].unfix()
            model.never.deactivate()
        outcome = oracle.solve(run)
        assert (outcome.status, outcome.objective) == (
            "optimal",
            pytest.approx(costs[linear_sum_assignment(costs)].sum()),
        )


def test_assignment_gives_a_result(solver):
    result = pt.models.solve(pt.models.assignment([[1, 2], [1, 9]]), solver=solver)
    assert (result.status, result.objective, result.labels.tolist()) == ("optimal", 3, ["1", "0"])
    assert pt.models.solve(pt.models.assignment([[1, 2], [1, 9]]), solver=solver).summary()["units"].sum() == 2


def test_out_of_time_gives_the_incumbent_and_the_bound(solver):
    outcome = Session(market_split()).solve(Run.checked(time_limit=1, solver=solver))
    assert outcome.status == "feasible"
    assert 5 - 1e-6 <= outcome.bound < outcome.objective


def test_a_warm_start_is_the_first_incumbent(solver):
    model = market_split()
    first = Session(model).solve(Run.checked(solver=solver), nodes=300)
    assert Session(model).solve(Run.checked(solver=solver), warm=True, nodes=1).objective <= first.objective + 1e-6


def test_infeasible_is_not_out_of_time(solver):
    model = market_split()
    model.miss.setub(0)
    assert Session(model).solve(Run.checked(solver=solver), nodes=5).status == "unknown"
    model.x.fix(0)
    assert Session(model).solve(Run.checked(solver=solver)).status == "infeasible"


def test_a_cutoff_becomes_the_bound(solver):
    outcome = Session(pt.models.assignment([[1, 2], [1, 9]])).solve(Run.checked(solver=solver), cutoff=2.5)
    assert (outcome.status, outcome.bound) == ("infeasible", 2.5)


def test_ctrl_c_stops_the_solver(solver):
    run, model = Run.checked(solver=solver), market_split()
    with run.budget.monitor.catching_interrupt():
        threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
        assert not Session(model).solve(run).finished


def test_a_solver_that_ignores_its_deadline_is_left_behind(solver, monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(session.import_module(f"partita.models.solvers.{solver}"), "run", lambda _: release.wait(60))
    outcome = Session(market_split()).solve(Run.checked(time_limit=0.2, solver=solver))
    release.set()
    assert outcome.status == "unknown"


def test_lazy_cuts_survive_presolving(solver):
    """As written, every variable could be fixed to 1 by its cost alone."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(4), within=pyo.Binary)
    model.objective = pyo.Objective(expr=-sum((k + 1) * model.x[k] for k in range(4)))

    def no_neighbours(values):
        return [Cut(np.array([k, k + 1]), np.ones(2), 1) for k in range(3) if values[k] + values[k + 1] > 1]

    outcome = Session(model, LazyCuts(list(model.x.values()), no_neighbours)).solve(Run.checked(solver=solver))
    assert (outcome.status, outcome.objective) == ("optimal", -6)
