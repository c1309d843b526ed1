"""What assigning a unit to a centre costs, read block by block so that distant blocks can be skipped."""

from typing import NamedTuple

import numpy as np

from partita.compiled import inlined, kernel
from partita.core.arrays import Floats


class Costs(NamedTuple):
    """Units are in an order in which each run of `block` lies close together."""

    table: Floats  # [centre, unit]: costs, or distances if there is a radius; empty if they follow from the points
    floor: Floats  # [centre, block]: the least of the table; without a table [block, (3 lowest, 3 highest, weight)]
    point: Floats  # [axis, unit]
    weight: Floats  # [unit]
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
def block_floor(costs: Costs, center: int, block: int) -> float:
    """No unit of the block costs less."""
    if len(costs.table):
        least = costs.floor[center, block]
    else:
        least = 0.0
        for axis in range(3):
            here = costs.point[axis, center]
            least += max(costs.floor[block, axis] - here, here - costs.floor[block, 3 + axis], 0.0) ** 2
        least = costs.floor[block, 6] * (least if costs.squared else np.sqrt(least)) * (1 - 1e-12)
    if costs.radius < np.inf:
        return 0.0 if least <= costs.radius else np.inf
    return least


@kernel
def reduced_costs(costs: Costs, price: Floats, dual: Floats, center: int, start: int, out: Floats) -> None:
    """Fill `out` with cost − price + dual · load, for the units from `start` on."""
    end = start + len(out)
    if len(costs.table):
        given = costs.table[center, start:end]
        for at in range(len(out)):
            out[at] = given[at]
    else:
        _from_points(costs, center, start, out)
    if costs.radius < np.inf:
        rank, radius, lowest = costs.rank[start:end], costs.radius, costs.rank[center]
        for at in range(len(out)):
            out[at] = 0.0 if (out[at] <= radius) & (rank[at] >= lowest) else np.inf
    prices = price[start:end]
    for at in range(len(out)):
        out[at] -= prices[at]
    for row in range(len(dual)):
        rate, load = dual[row], costs.load[row, start:end]
        for at in range(len(out) if rate else 0):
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
