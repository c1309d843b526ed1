"""Whatever is in a Pyomo model is honoured, or refused by name."""

import math

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo import dae, gdp, mpec, network
from pyscipopt import Model

import partita as pt
from partita.core.budget import Run
from partita.models.solvers import Session

both_solvers = pytest.mark.parametrize("solver", ["highs", "scip"])


def two_by_two():
    """The answer of cost 3 uses both variables that are returned. The only other answer costs 10."""
    model = pt.models.assignment([[1, 2], [1, 9]])
    return model, model.assign["0", "1"], model.assign["1", "0"]


def ordered_set(model, a, b):
    model.added = pyo.SOSConstraint(rule=lambda _: [a, b], sos=1)


def disjunction(model, a, b):
    model.added = gdp.Disjunction(expr=[[a == 0], [b == 0]])


def disjunct_with_its_own_variable(model, a, b):
    model.first, model.second = gdp.Disjunct(), gdp.Disjunct()
    model.first.y = pyo.Var(bounds=(1, 2))
    model.first.rule = pyo.Constraint(expr=a + model.first.y <= 1)
    model.second.rule = pyo.Constraint(expr=b <= 0)
    model.added = gdp.Disjunction(expr=[model.first, model.second])


def logic(model, a, b):
    model.truth = pyo.BooleanVar([0, 1])
    model.truth[0].associate_binary_var(a)
    model.truth[1].associate_binary_var(b)
    model.added = pyo.LogicalConstraint(expr=model.truth[0].implies(~model.truth[1]))


def piecewise(model, a, b):
    model.both, model.height = pyo.Var(bounds=(0, 2)), pyo.Var(bounds=(0.5, 9))
    model.counted = pyo.Constraint(expr=model.both == a + b)
    model.added = pyo.Piecewise(model.height, model.both, pw_pts=[0, 1, 2], f_rule=[1, 5, 0], pw_constr_type="EQ")


def variable_of_an_inactive_block(model, a, b):
    model.off = pyo.Block()
    model.off.y = pyo.Var(bounds=(1, 2))
    model.off.never = pyo.Constraint(expr=a >= 5)
    model.off.deactivate()
    model.added = pyo.Constraint(expr=a + b + model.off.y <= 2)


def repeated_terms(model, a, b):
    model.added = pyo.Constraint(expr=pyo.quicksum([0.3 * a, 0.3 * b, 0.3 * a, 0.3 * b]) <= 1)


HONOURED = [
    ordered_set, disjunction, disjunct_with_its_own_variable, logic, piecewise, variable_of_an_inactive_block,
    repeated_terms,
]  # fmt: skip


@both_solvers
@pytest.mark.parametrize("add", HONOURED)
def test_a_component_is_honoured_and_the_model_left_as_it_was(add, solver):
    model, a, b = two_by_two()
    add(model, a, b)
    before = [(component.name, component.active) for component in model.component_objects()]
    result = pt.models.solve(model, solver=solver)
    assert (result.status, result.objective, a.value, b.value) == ("optimal", 10, 0, 0)
    assert [(component.name, component.active) for component in model.component_objects()] == before


@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize("add", HONOURED)
def test_a_file_holds_the_component(add, ending, tmp_path):
    model, a, b = two_by_two()
    add(model, a, b)
    if (add, ending) == (variable_of_an_inactive_block, "mps"):
        with pytest.raises(pt.InputError, match=r"off\.y"):
            pt.models.write(model, tmp_path / "model.mps")
        return
    pt.models.write(model, path := tmp_path / f"model.{ending}")
    reader = Model()
    reader.hideOutput()
    reader.readProblem(str(path))
    reader.optimize()
    assert reader.getObjVal() == pytest.approx(10)


def test_logic_works_with_lazy_cuts_and_sets_its_indicators():
    problem = pt.read_territory(pt.generate_territory(7), 2, balance={"sales": 0.5})
    model, plain = pt.models.territory(problem), pt.models.territory(problem)
    free = pt.models.solve(plain)
    center = next(c for c in plain.centers if plain.assign[c, c].value)
    plain.assign[center, center].fix(0)
    own = model.assign[center, center]
    model.either = gdp.Disjunction(expr=[[own == 0], [own >= 2]])
    assert pt.models.solve(model).details["model_objective"] == pytest.approx(
        pt.models.solve(plain).details["model_objective"]
    )
    assert pyo.value(model.objective) >= free.objective
    assert [part.indicator_var.value for part in model.either.disjuncts] == [True, False]


def complementarity(model, a, b):
    model.added = mpec.Complementarity(expr=mpec.complements(a >= 0, b >= 0))


def arc(model, a, b):
    model.source, model.sink = network.Port(initialize={"flow": a}), network.Port(initialize={"flow": 1 - b})
    model.added = network.Arc(source=model.source, destination=model.sink)


def continuous_set(model, a, b):
    model.added = dae.ContinuousSet(bounds=(0, 1))


def lone_disjunct(model, a, b):
    model.added = gdp.Disjunct()
    model.added.rule = pyo.Constraint(expr=a == 0)


def unbounded_disjunction(model, a, b):
    model.y = pyo.Var()
    model.added = gdp.Disjunction(expr=[[model.y <= a], [model.y >= 5]])


def external_function(model, a, b):
    model.function = pyo.ExternalFunction(lambda x: x)
    model.added = pyo.Constraint(expr=model.function(a) <= 0)


def foreign_variable(model, a, b):
    model.other = [two_by_two()]
    model.added = pyo.Constraint(expr=model.other[0][1] + b <= 1)


def gaps_in_a_domain(model, a, b):
    model.allowed = pyo.Set(initialize=[0, 2, 5])
    model.added = pyo.Var(within=model.allowed)


def steps_in_a_domain(model, a, b):
    model.allowed = pyo.RangeSet(0, 6, 2)
    model.added = pyo.Var(within=model.allowed)


def fixed_to_nothing(model, a, b):
    model.added = pyo.Var()
    model.added.fix()


def nan_coefficient(model, a, b):
    model.added = pyo.Constraint(expr=math.nan * a + b <= 1)


def parameter_without_a_value(model, a, b):
    model.limit = pyo.Param(mutable=True)
    model.added = pyo.Constraint(expr=a + b <= model.limit)


def variable_limit(model, a, b):
    model.added = pyo.Constraint(expr=pyo.inequality(a, b, 1))


@pytest.mark.parametrize(
    "add",
    [
        complementarity, arc, continuous_set, lone_disjunct, unbounded_disjunction, external_function, foreign_variable,
        gaps_in_a_domain, steps_in_a_domain, fixed_to_nothing, nan_coefficient, parameter_without_a_value,
        variable_limit,
    ],
)  # fmt: skip
def test_a_component_is_refused_by_name(add, tmp_path):
    model, a, b = two_by_two()
    add(model, a, b)
    with pytest.raises(pt.InputError, match="added"):
        pt.models.solve(model)
    with pytest.raises(pt.InputError, match="added"):
        pt.models.write(model, tmp_path / "model.lp")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("add", [complementarity, arc, ordered_set, logic])
def test_an_inactive_component_is_left_out(add):
    model, a, b = two_by_two()
    add(model, a, b)
    model.added.deactivate()
    assert pt.models.solve(model).objective == 3


def test_a_file_cannot_hold_a_fixed_member_of_an_ordered_set(tmp_path):
    model, a, b = two_by_two()
    ordered_set(model, a, b)
    a.fix(1)
    with pytest.raises(pt.InputError, match="added"):
        pt.models.write(model, tmp_path / "model.lp")


def test_an_ordered_set_needs_bounds():
    model, a, _ = two_by_two()
    model.y = pyo.Var()
    ordered_set(model, a, model.y)
    with pytest.raises(pt.InputError, match="added needs bounds on y"):
        pt.models.solve(model)


@both_solvers
def test_constraints_expressions_and_variables_may_change_between_solves(solver):
    model, a, b = two_by_two()
    model.used = pyo.Expression(expr=a)
    model.limit = pyo.Constraint(expr=model.used <= 1)
    session, run = Session(model), Run.checked(solver=solver)
    assert session.solve(run).objective == 3
    model.used.set_value(a + b)
    assert session.solve(run).objective == 10
    model.limit.set_value(model.used <= 2)
    assert session.solve(run).objective == 3
    model.y = pyo.Var(bounds=(1, 2))
    model.later = pyo.Constraint(expr=a + model.y <= 1)
    assert session.solve(run).objective == 10


@both_solvers
@pytest.mark.parametrize("side", [1, 1e-9, 1e30])
def test_a_constraint_that_nothing_meets(side, solver):
    model, a, _ = two_by_two()
    model.weight = pyo.Param(initialize=0, mutable=True)
    model.never = pyo.Constraint(expr=model.weight * a >= side)
    assert pt.models.solve(model, solver=solver).status == "infeasible"
    model.never.set_value(pyo.Constraint.Infeasible)
    assert pt.models.solve(model, solver=solver).status == "infeasible"


def test_changed_costs_are_those_of_the_result():
    model, _, _ = two_by_two()
    model.cost["0", "1"] = 20
    model.cost["1", "1"] = 11
    result = pt.models.solve(model)
    assert (result.status, result.objective, result.problem.costs.tolist()) == ("optimal", 12, [[1, 20], [1, 11]])


@both_solvers
def test_a_capacity_holds_in_the_answer_of_the_pmedian_model(solver):
    """Split, the relaxation would cost less; and the nearest median of all three is the first."""
    model = pt.models.pmedian(pt.read_pmedian(np.array([[0.0, 5], [1, 3], [1, 4]]), 2))
    first, _ = model.open
    model.capacity = pyo.Constraint(expr=sum(model.assign[i, first] for i in model.units) <= 2.5)
    result = pt.models.solve(model, solver=solver)
    assert (result.status, result.objective, (result.labels == first).tolist()) == ("optimal", 4, [True, False, True])
    assert all(variable.is_continuous() for variable in model.assign.values())


def test_a_copy_would_read_the_original():
    with pytest.raises(pt.InputError, match="copy"):
        pt.models.solve(two_by_two()[0].clone())


def test_writing_keeps_a_component_of_the_users_that_is_called_connectivity(tmp_path):
    model = pt.models.territory(pt.read_territory(pt.generate_territory(5), 2, balance="sales"))
    model.connectivity = mine = pyo.Constraint(expr=sum(model.assign.values()) <= 1)
    pt.models.write(model, tmp_path / "model.lp")
    reader = highspy.Highs()
    reader.silent()
    reader.readModel(str(tmp_path / "model.lp"))
    assert model.connectivity is mine
    assert any("connectivity" in name and "keeps_one" not in name for name in reader.getLp().row_names_)
