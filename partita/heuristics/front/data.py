"""A front problem as the arrays that the kernels of SSPMO and NSGA-II read, and checks of the plans given to them."""

from typing import NamedTuple

import numpy as np

from partita.core.arrays import Floats, Ints
from partita.heuristics.territory.grasp.data import dense_units_of
from partita.problems.front import FrontProblem


class FrontData(NamedTuple):
    """The fields of `DenseUnits` and `Units` of the same names. The last activity is the one to equalise."""

    term: Floats  # [centre, unit]
    distance: Floats  # [centre, unit]
    load: Floats  # [unit, activity]
    tolerance: Floats
    first_arc: Ints
    tail: Ints
    head: Ints
    scale: float
    order: Ints  # scratch: [unit]
    mark: Ints  # scratch: [unit]
    totals: Floats  # scratch: [territory, activity]
    ends: Ints  # scratch: [territory]


def front_data(problem: FrontProblem) -> FrontData:
    """For one thread, since it holds scratch space."""
    units, distance, term, scale = dense_units_of(problem.within(np.inf))
    return FrontData(
        term=term,
        distance=distance,
        load=units.load,
        tolerance=units.tolerance,
        first_arc=units.first_arc,
        tail=units.tail,
        head=units.head,
        scale=scale,
        order=np.zeros(problem.n, np.int64),
        mark=np.zeros(problem.n, np.int64),
        totals=np.zeros((problem.p, len(units.tolerance))),
        ends=np.zeros(problem.p + 1, np.int64),
    )


def check_plans(data: FrontData, plans: Ints) -> None:
    """Raise ValueError unless each row gives every unit a territory, and every territory a unit."""
    p = len(data.totals)
    if plans.shape[1:] != data.order.shape or plans.min(initial=0) < 0 or plans.max(initial=0) >= p:
        raise ValueError(f"Each plan needs a label from 0 to {p - 1} for each of the {len(data.order)} units.")
    if not np.bincount((plans + p * np.arange(len(plans))[:, None]).ravel(), minlength=p * len(plans)).all():
        raise ValueError(f"Each of the {p} territories needs a unit.")


def check_centers(data: FrontData, plans: Ints, centers: Ints) -> None:
    """Raise ValueError unless there is a row of p units in `centers` for each row of `plans`."""
    n, p = len(data.order), len(data.totals)
    if p > n or plans.shape != (len(centers), n) or centers.shape[1:] != (p,) or ((centers < 0) | (centers >= n)).any():
        raise ValueError(f"Each plan needs {n} labels, and {p} centres among its units.")
