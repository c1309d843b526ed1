"""A Pyomo model as the arrays that both solvers take.

Pyomo's own interfaces redirect the process's output while they work, so they cannot run beside a search or a progress
display, and its SCIP interface turns parameters into variables. Its standard representation has neither drawback.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn
from scipy.sparse import csr_array

from partita.problems.arrays import Bools, Floats
from partita.problems.errors import InputError

Products = list[tuple[int, int, float]]
"""Quadratic terms: two columns and a coefficient."""


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise cost · x + offset, with row_lower ≤ matrix · x ≤ row_upper."""

    cost: Floats
    offset: float
    lower: Floats
    upper: Floats
    integer: Bools
    matrix: csr_array
    row_lower: Floats
    row_upper: Floats
    products: dict[int, Products]
    """What is added to a row, or at −1 to the cost."""


class _Numbers:
    """A growing list of numbers, of which some depend on mutable parameters."""

    def __init__(self) -> None:
        self.known: list[float] = []
        self.mutable: list[tuple[int, Any]] = []

    def extend(self, entries: Any) -> None:
        for entry in entries:
            if type(entry) not in (float, int):
                self.mutable.append((len(self.known), entry))
                entry = 0.0
            self.known.append(entry)

    def now(self) -> Floats:
        numbers = np.array(self.known, dtype=float)
        for at, entry in self.mutable:
            numbers[at] = pyo.value(entry)
        return numbers


class Translation:
    """Walks each constraint of a model once. Later changes of parameters, bounds and fixings need no second walk."""

    def __init__(self, model: Any) -> None:
        self.model = model
        self.variables = list(model.component_data_objects(pyo.Var))
        self.column = {id(variable): at for at, variable in enumerate(self.variables)}
        self._rows: dict[Any, int] = {}
        self._starts, self._columns = [0], list[int]()
        self._coefficients, self._sides = _Numbers(), _Numbers()
        self._products: dict[int, Any] = {}
        self._objective: tuple[Any, Any] = (None, None)

    def program(self, out_of_time: Callable[[], bool]) -> Program | None:
        """The model as it is now, or None if time ran out."""
        active = list(self.model.component_data_objects(pyo.Constraint, active=True))
        fixed = [variable for variable in self.variables if variable.fixed]
        for variable in fixed:  # or Pyomo would read them as constants for good
            variable.unfix()
        try:
            self._read_objective()
            for at, constraint in enumerate(active):
                if at % 500 == 0 and out_of_time():
                    return None
                if constraint not in self._rows:
                    self._read_constraint(constraint)
        finally:
            for variable in fixed:
                variable.fixed = True
        return self._arrays([self._rows[constraint] for constraint in active])

    def _represent(self, expression: Any, name: Callable[[], str]) -> Any:
        terms = generate_standard_repn(expression, compute_values=False, quadratic=True)
        if terms.nonlinear_expr is not None:
            raise InputError(f"{name()} is neither linear nor quadratic. Rewrite it with extra variables.")
        return terms

    def _read_objective(self) -> None:
        objectives = list(self.model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1 or objectives[0].sense != pyo.minimize:
            raise InputError("The model must have one active objective, and minimise it.")
        if self._objective[0] is not objectives[0].expr:
            self._objective = (objectives[0].expr, self._represent(objectives[0].expr, objectives[0].getname))

    def _read_constraint(self, constraint: Any) -> None:
        lower, body, upper = constraint.to_bounded_expression()
        terms = self._represent(body, lambda: constraint.name)
        row = self._rows[constraint] = len(self._rows)
        self._columns.extend([self.column[id(variable)] for variable in terms.linear_vars])
        self._starts.append(len(self._columns))
        self._coefficients.extend(terms.linear_coefs)
        self._sides.extend((-np.inf if lower is None else lower, np.inf if upper is None else upper, terms.constant))
        if terms.quadratic_vars:
            self._products[row] = terms

    def _arrays(self, rows: list[int]) -> Program:
        objective = self._objective[1]
        cost = np.zeros(len(self.variables))
        cost[[self.column[id(variable)] for variable in objective.linear_vars]] = list(
            map(pyo.value, objective.linear_coefs)
        )
        bounds = np.array([(v.value, v.value) if v.fixed else v.bounds for v in self.variables], dtype=float)
        shape = (len(self._rows), len(self.variables))
        matrix = csr_array((self._coefficients.now(), np.array(self._columns, dtype=int), self._starts), shape=shape)
        lower, upper, constant = self._sides.now().reshape(-1, 3)[rows].T
        quadratic = {at: self._products[row] for at, row in enumerate(rows) if row in self._products} | {-1: objective}
        return Program(
            cost=cost,
            offset=pyo.value(objective.constant),
            lower=np.where(np.isnan(bounds[:, 0]), -np.inf, bounds[:, 0]),
            upper=np.where(np.isnan(bounds[:, 1]), np.inf, bounds[:, 1]),
            integer=np.array([not variable.is_continuous() for variable in self.variables]),
            matrix=matrix[np.array(rows, dtype=int)],
            row_lower=lower - constant,
            row_upper=upper - constant,
            products={at: self._products_of(terms) for at, terms in quadratic.items() if terms.quadratic_vars},
        )

    def _products_of(self, terms: Any) -> Products:
        pairs = zip(terms.quadratic_vars, terms.quadratic_coefs, strict=True)
        return [(self.column[id(a)], self.column[id(b)], pyo.value(coefficient)) for (a, b), coefficient in pairs]
