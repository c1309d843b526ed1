"""What assigning a unit to a centre costs, with floors by block so that distant blocks can be skipped."""

from typing import NamedTuple

import numpy as np

from partita.compiled import inlined, kernel
from partita.core.arrays import Floats

_ROUNDING = 1e-12


class Costs(NamedTuple):
    """Units are in an order in which each run of `block` lies close together.

    Figures by block are per `mass`. A heavy unit has a large cost, multiplier and load, so their ratios vary far less
    within a block than they do themselves.
    """

    table: Floats  # [centre, unit]: costs, or distances if there is a radius; empty if they follow from the points
    floor: Floats  # [centre, block]: the least of the table; without a table [(3 lowest, 3 highest, weight), block]
    point: Floats  # [axis, unit]
    weight: Floats  # [unit]
    mass: Floats  # [unit]: above 0, and 1 if there is a radius
    squared: bool
    radius: float  # if finite, a unit is free within it and out of the question beyond
    rank: Floats  # [unit]: with a radius, a centre only takes units of its own rank or higher
    own: bool  # whether centre c is unit c, and belongs to itself
    load: Floats  # [row, unit]
    low: Floats  # [row]: the least load of a centre
    high: Floats  # [row]
    load_range: Floats  # [row, (least, most), block]
    block: int


@inlined
def block_floors(costs: Costs, center: int, out: Floats) -> None:
    """Fill `out` with a cost per mass that no unit of each block is below."""
    if len(costs.table):
        floor = costs.floor[center]
        for block in range(len(out)):
            out[block] = floor[block]
    else:
        for block in range(len(out)):
            out[block] = 0.0
        for axis in range(3):
            here, lowest, highest = costs.point[axis, center], costs.floor[axis], costs.floor[3 + axis]
            for block in range(len(out)):
                out[block] += max(lowest[block] - here, here - highest[block], 0.0) ** 2
        weight, squared = costs.floor[6], costs.squared
        for block in range(len(out)):
            out[block] = weight[block] * (out[block] if squared else np.sqrt(out[block])) * (1 - _ROUNDING)
    radius = costs.radius
    if radius < np.inf:
        for block in range(len(out)):
            out[block] = 0.0 if out[block] <= radius else np.inf


@kernel
def reduced_costs(costs: Costs, multipliers: Floats, dual: Floats, center: int, start: int, out: Floats) -> None:
    """Fill `out` with cost − multiplier + dual · load, for the units from `start` on."""
    end = start + len(out)
    given, multiplier = out, multipliers[start:end]
    if len(costs.table):
        given = costs.table[center, start:end]
    else:
        _from_points(costs, center, start, out)
    if costs.radius < np.inf:
        rank, radius, lowest = costs.rank[start:end], costs.radius, costs.rank[center]
        for at in range(len(out)):
            out[at] = -multiplier[at] if (given[at] <= radius) & (rank[at] >= lowest) else np.inf
    elif len(costs.table):
        for at in range(len(out)):
            out[at] = given[at] - multiplier[at]
    else:  # apart from the loop above, which the compiler does not vectorise where `given` is `out`
        for at in range(len(out)):
            out[at] -= multiplier[at]
    for row in range(len(dual)):
        rate, load = dual[row], costs.load[row, start:end]
        if rate:
            for at in range(len(out)):
                out[at] += rate * load[at]


@inlined
def _from_points(costs: Costs, center: int, start: int, out: Floats) -> None:
    x = costs.point[0, start:]
    y = costs.point[1, start:]
    z = costs.point[2, start:]
    weight = costs.weight[start:]
    cx = costs.point[0, center]
    cy = costs.point[1, center]
    cz = costs.point[2, center]
    squared = costs.squared
    for at in range(len(out)):
        gap = (x[at] - cx) ** 2 + (y[at] - cy) ** 2 + (z[at] - cz) ** 2
        out[at] = weight[at] * (gap if squared else np.sqrt(gap))
