"""The settings of one annealing run. No one setting suits every map, so each run draws its own."""

import math
from typing import NamedTuple

import numpy as np


class Schedule(NamedTuple):
    """Temperatures, penalties and charges are in a territory's scale: about the pull on a unit at its border."""

    sweeps: int
    hot: float
    cold: float
    free: float = 0.0  # the part of the run in which only anchors pull, before the true objective takes over
    penalty: float = 0.25  # the least cost of a mean unit's load outside the tolerance, at the start
    severity: float = 10.0  # the most that this cost may have grown to, at the end
    step: float = 0.3  # of the prices, per sweep and per target's worth of excess
    charge: float = 0.1  # the cost of a distance beyond the limit, per blame
    strain: float = 0.0  # the share of territories that the limit is first made to cut into
    leaving: float = 0.0  # the first price of a unit away from home, where that is limited
    aim: float = math.inf  # the limit never rises above this


SKETCH = Schedule(20, hot=0.01, cold=0.005, free=0.9, penalty=0.5, step=0.6, leaving=0.5)
"""For the first plan of a large map. It is so cold that borders stay short. Its faults are mended region by region."""


def draw_schedule(rng: np.random.Generator, sweeps: int, fresh: bool) -> Schedule:
    """A schedule for a new layout if `fresh`, and otherwise for warming up a good plan."""
    return Schedule(
        sweeps=sweeps,
        hot=log_uniform(rng, 0.08, 0.4) if fresh else log_uniform(rng, 0.04, 0.3),
        cold=log_uniform(rng, 0.01, 0.04),
        free=rng.uniform(0, 0.4) if fresh or rng.random() < 0.3 else 0.0,
        penalty=log_uniform(rng, 0.1, 0.4),
        severity=log_uniform(rng, 1, 50),
        step=log_uniform(rng, 0.15, 1),
        charge=log_uniform(rng, 0.02, 0.2),
        strain=rng.uniform(0.15, 0.7),
        leaving=log_uniform(rng, 0.05, 2),
    )


def restoring(sweeps: int, aim: float) -> Schedule:
    """A schedule that brings balance back to a recoloured plan without giving up its diameter `aim`."""
    return Schedule(sweeps, hot=0.05, cold=0.01, severity=30.0, charge=1.0, aim=aim)


def polishing(after: Schedule) -> Schedule:
    """A short descent among valid plans only, free of the bias of prices."""
    return Schedule(max(20, after.sweeps // 25), hot=after.cold / 2, cold=1e-4, penalty=1e4, step=0.0)


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return math.exp(rng.uniform(math.log(low), math.log(high)))
