"""A territory problem, or a region of one, as the plain arrays that kernels read."""

from typing import Any, NamedTuple

import numpy as np

from partita.compiled import entry, inlined
from partita.core.arrays import Floats, Ints
from partita.core.graph import adjacency_matrix, components
from partita.problems.territory import OBJECTIVES, SLACK, TerritoryProblem

MEDIAN, INERTIA, CENTER, DIAMETER = (OBJECTIVES.index(name) for name in ("median", "inertia", "center", "diameter"))

NO_HOME, GIVEN_UP = -1, -2

_LEAST_WEIGHT = 1e-3  # of the mean, so that units without weight still join a territory nearby


class Units(NamedTuple):
    """Lengths are scaled to about 1, weights to a mean of 1, and activities to a target of 1."""

    objective: int
    point: Floats  # [unit, axis]
    weight: Floats  # [unit]
    load: Floats  # [unit, activity]
    tolerance: Floats  # [activity]
    first_arc: Ints  # [unit]: its arcs are first_arc[unit] up to first_arc[unit + 1]
    tail: Ints  # [arc]
    head: Ints  # [arc]
    twin: Ints  # [arc]: the same edge, the other way round
    matrix: Floats  # [row of centre, row of unit]: the user's distances squared, or empty
    row: Ints  # [unit]: its place in the whole problem
    rate: Floats  # [territory]: 1 / its target
    base: Ints  # [territory]: its fixed centre, or −1
    pin: Ints  # [unit]: the territory that it must be in, or −1
    home: Ints  # [unit]: its territory today; NO_HOME if it has none, or GIVEN_UP if that is not among the p
    most_moved: int  # units away from home, or −1 for any number


def units_of(problem: TerritoryProblem) -> tuple[Units, float]:
    """The problem as `Units`, and the factor that turns their costs into the problem's."""
    points = problem.space.points - problem.space.points.mean(axis=0)
    length = float(np.abs(points).max()) or 1.0
    weights = problem.weights if problem.is_sum else np.ones(problem.n)
    mean_weight = float(weights.mean())
    graph = adjacency_matrix(problem.n, problem.edges)
    tails = np.repeat(np.arange(problem.n), np.diff(graph.indptr))
    matrix = np.empty((0, 0)) if problem.space.matrix is None else problem.space.matrix.T
    if problem.objective == "diameter":
        matrix = np.maximum(matrix, matrix.T)
    units = Units(
        objective=OBJECTIVES.index(problem.objective),
        point=np.ascontiguousarray(points / length, dtype=np.float32),
        weight=np.maximum(weights / (mean_weight or 1.0), _LEAST_WEIGHT).astype(np.float32),
        load=problem.loads.copy(),
        tolerance=problem.tolerances + SLACK / 2,
        first_arc=graph.indptr.astype(np.int32),
        tail=tails.astype(np.int32),
        head=graph.indices.astype(np.int32),
        twin=np.lexsort((tails, graph.indices)).astype(np.int32),
        matrix=np.square(matrix / length, dtype=np.float32, order="C"),
        row=np.arange(problem.n, dtype=np.int32),
        **_side_constraints(problem),
    )
    return units, mean_weight * length**problem.power if problem.is_sum else length


def kept_names(problem: TerritoryProblem) -> Ints:
    """Which of the side constraints' names the p territories bear: those required, and then the largest of today."""
    if (sides := problem.side_constraints) is None:
        return np.arange(problem.p)
    sizes = np.bincount(sides.start + 1, minlength=len(sides.names) + 1)[1:]
    return np.sort(np.lexsort((-sizes, ~sides.required))[: problem.p])


def _side_constraints(problem: TerritoryProblem) -> dict[str, Any]:
    """The fields of `Units` that hold shares, home bases, pins and today's plan."""
    if (sides := problem.side_constraints) is None:
        nobody = np.full(problem.p, -1, np.int32)
        nowhere = np.full(problem.n, -1, np.int32)
        return {"rate": np.ones(problem.p), "base": nobody, "pin": nowhere, "home": nowhere, "most_moved": -1}
    place = np.append(np.full(len(sides.names), GIVEN_UP), NO_HOME).astype(np.int32)
    place[kept := kept_names(problem)] = np.arange(problem.p)
    return {
        "rate": 1 / sides.shares[kept],
        "base": np.where(problem.objective == "diameter", -1, sides.bases[kept]).astype(np.int32),
        "pin": place[sides.pins],
        "home": place[sides.start],
        "most_moved": -1 if sides.most_moved is None else sides.most_moved,
    }


def region_of(units: Units, members: Ints, territories: Ints) -> Units:
    """The given territories alone, with the edges among their units. Targets stay those of the whole problem."""
    if not len(members) or members[0] < 0 or members[-1] >= len(units.row) or (np.diff(members) <= 0).any():
        raise ValueError("A region needs one or more units of the map, in rising order.")
    first_arc, tail, head, twin = _induced_arcs(units, members)
    kept = {name: getattr(units, name)[members] for name in ("point", "weight", "load", "row")}
    place = np.append(np.full(len(units.rate), GIVEN_UP), [GIVEN_UP, NO_HOME]).astype(
        np.int32
    )  # the last two keep these
    place[territories] = np.arange(len(territories))
    bases = units.base[territories]
    at = np.minimum(np.searchsorted(members, bases), len(members) - 1)
    base = np.where(members[at] == bases, at, -1).astype(np.int32)  # a plan that breaks a pin may have it elsewhere
    kept |= {"rate": units.rate[territories], "base": base, "pin": np.maximum(place[units.pin[members]], -1)}
    return units._replace(first_arc=first_arc, tail=tail, head=head, twin=twin, home=place[units.home[members]], **kept)


def parts_of(units: Units) -> Ints:
    """For each unit, the connected part of the map that it lies in."""
    return components(len(units.row), np.column_stack([units.tail, units.head]))


def check_labels(units: Units, labels: Ints, p: int, partial: bool = False) -> None:
    """Raise ValueError unless kernels, which check no index, can take `labels` as a plan of `p` territories.

    A whole plan leaves no territory empty. A `partial` one may, and has −1 for some of the units, but not for all.
    """
    if labels.shape != units.row.shape or labels.dtype.kind != "i":
        raise ValueError(f"A plan needs an integer label for each of the {len(units.row)} units.")
    if not 1 <= p <= len(units.rate):
        raise ValueError(f"The map has targets for {len(units.rate)} territories, not for {p}.")
    if labels.min() < (-1 if partial else 0) or not 0 <= labels.max() < p:
        raise ValueError(f"Labels must name territories 0 to {p - 1}, and run from {labels.min()} to {labels.max()}.")
    if not partial and not np.bincount(labels, minlength=p).all():
        raise ValueError(f"Each of the {p} territories needs a unit.")


@entry
def _induced_arcs(units: Units, members: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    place = np.full(len(units.row), -1, np.int32)
    most = 0
    for new, unit in enumerate(members):
        place[unit] = new
        most += units.first_arc[unit + 1] - units.first_arc[unit]
    first_arc = np.zeros(len(members) + 1, np.int32)
    tail = np.empty(most, np.int32)
    head = np.empty(most, np.int32)
    twin = np.empty(most, np.int32)
    renumbered = np.empty(len(units.head), np.int32)
    arcs = 0
    for new, unit in enumerate(members):
        for arc in range(units.first_arc[unit], units.first_arc[unit + 1]):
            if place[units.head[arc]] >= 0:
                tail[arcs], head[arcs], twin[arcs] = new, place[units.head[arc]], units.twin[arc]
                renumbered[arc] = arcs
                arcs += 1
        first_arc[new + 1] = arcs
    for arc in range(arcs):
        twin[arc] = renumbered[twin[arc]]
    return first_arc, tail[:arcs], head[:arcs], twin[:arcs]


@inlined
def is_sum(units: Units) -> bool:
    return units.objective <= INERTIA


@inlined
def squared_gap(points: Floats, a: int, others: Floats, b: int) -> float:
    """The squared length of the straight line from `points[a]` to `others[b]`."""
    x = points[a, 0] - others[b, 0]
    y = points[a, 1] - others[b, 1]
    z = points[a, 2] - others[b, 2]
    return x * x + y * y + z * z


@inlined
def squared_distance(units: Units, unit: int, center: int) -> float:
    if len(units.matrix):
        return units.matrix[units.row[center], units.row[unit]]
    return squared_gap(units.point, unit, units.point, center)
