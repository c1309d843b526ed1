"""Distances and loads, laid out in blocks as `Costs`."""

import math

import numpy as np

from partita.bounds.lagrangian.costs import Costs
from partita.core.arrays import Floats

_ONE_BLOCK = 300  # units, below which skipping blocks saves nothing


def table_costs(table: Floats) -> Costs:
    """Costs by [centre, unit], with no balance, and with centres that are not units."""
    n = table.shape[1]
    return Costs(
        table=np.array(table, dtype=np.float64, order="C"),
        floor=table.min(axis=1, keepdims=True).astype(np.float64),
        point=np.empty((3, 0)),
        weight=np.empty(0),
        squared=False,
        radius=math.inf,
        rank=np.zeros(n),
        own=False,
        load=np.empty((0, n)),
        low=np.empty(0),
        high=np.empty(0),
        load_range=np.empty((0, 2, 1)),
        block=n,
    )


def unit_costs(
    table: Floats | None, points: Floats, weights: Floats, squared: bool, loads: Floats, limits: Floats
) -> Costs:
    """Costs among units that are in spatial order: from a table by [centre, unit], or else from their points."""
    n = len(points)
    block = n if n <= _ONE_BLOCK else max(32, math.isqrt(n) // 2)
    starts = np.arange(0, n, block)
    load = np.array(loads.T, order="C")
    if table is None:
        floor = np.column_stack(
            [
                ufunc.reduceat(values, starts)
                for ufunc, values in ((np.minimum, points), (np.maximum, points), (np.minimum, weights))
            ]
        )
    else:
        floor = np.minimum.reduceat(table, starts, axis=1)
    return Costs(
        table=np.empty((0, 0)) if table is None else np.array(table, order="C"),
        floor=np.array(floor, order="C"),
        point=np.array(points.T, order="C"),
        weight=weights.copy(),
        squared=squared,
        radius=math.inf,
        rank=np.zeros(n),
        own=True,
        load=load,
        low=limits[:, 0].copy(),
        high=limits[:, 1].copy(),
        load_range=np.stack([ufunc.reduceat(load, starts, axis=1) for ufunc in (np.minimum, np.maximum)], axis=1),
        block=block,
    )
