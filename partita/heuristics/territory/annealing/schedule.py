"""The cooling schedule and the other settings of one annealing run. No one setting suits every map: each run draws."""

import math
from typing import NamedTuple

import numpy as np

# The ranges that settings are drawn from. They are wide, so that some runs suit any map; the elite keeps their plans.
_FRESH_TEMPERATURES = (0.08, 0.4)  # borders melt, and the layout itself may shift
_REHEAT_TEMPERATURES = (0.04, 0.3)  # cooler, so that a good plan keeps its layout
_FINAL_TEMPERATURES = (0.01, 0.04)  # borders have all but frozen; `polishing` does the rest
_ANCHORED_SHARES = (0.0, 0.4)  # the true objective gets most of each run
_REHEAT_ANCHORED_PROBABILITY = 0.3  # a good plan has good centres, which are seldom worth giving up
_PENALTIES = (0.1, 0.4)  # of the order of the temperature, so that early moves may break balance
_FINAL_PENALTIES = (1, 50)  # from mild, for loose tolerances, to far above any gain in shape
_MULTIPLIER_STEPS = (0.15, 1)  # short steps are slow to pass a surplus on, and long ones swing
_DISTANCE_PENALTIES = (0.02, 0.2)  # of the order of the temperature, until a unit's penalty weight has grown
_EXCEEDING_SHARES = (0.15, 0.7)  # so that many territories work on their extent, not the widest alone
_AWAY_MULTIPLIERS = (0.05, 2)  # from nearly free to dearer than any unit's gain in shape

_FEWEST_POLISHING_SWEEPS, _SWEEPS_PER_POLISHING_SWEEP = 20, 25  # a descent ends soon, and needs little of the work


class Schedule(NamedTuple):
    """Temperatures and penalties are in a territory's scale: about the pull on a unit at its border.

    Cooling is geometric: after the share s of the sweeps, T = initial · (final / initial)^s.
    """

    sweeps: int
    initial_temperature: float
    final_temperature: float
    anchored_share: float = 0.0  # the part of the run in which only anchors pull, before the true objective does
    penalty: float = 0.25  # the least cost of a mean unit's load outside the tolerance, at the start
    final_penalty: float = 10.0  # the most that this cost may have grown to, at the end
    multiplier_step: float = 0.3  # per sweep and per target's worth of excess
    distance_penalty: float = 0.1  # the cost of a distance beyond the threshold, per penalty weight
    exceeding_share: float = 0.0  # of the territories: those that the threshold is first made to cut into
    away_multiplier: float = 0.0  # the first cost of a unit away from home, where their number is limited
    highest_threshold: float = math.inf  # as a distance


SKETCH = Schedule(
    sweeps=20,
    initial_temperature=0.01,
    final_temperature=0.005,
    anchored_share=0.9,
    penalty=0.5,
    multiplier_step=0.6,
    away_multiplier=0.5,
)
"""For the first plan of a large map. It is so cool that borders stay short. Its faults are mended region by region."""


def draw_schedule(rng: np.random.Generator, sweeps: int, fresh: bool) -> Schedule:
    """A schedule for a new layout if `fresh`, and otherwise for reheating a good plan."""
    return Schedule(
        sweeps=sweeps,
        initial_temperature=log_uniform(rng, *(_FRESH_TEMPERATURES if fresh else _REHEAT_TEMPERATURES)),
        final_temperature=log_uniform(rng, *_FINAL_TEMPERATURES),
        anchored_share=rng.uniform(*_ANCHORED_SHARES) if fresh or rng.random() < _REHEAT_ANCHORED_PROBABILITY else 0.0,
        penalty=log_uniform(rng, *_PENALTIES),
        final_penalty=log_uniform(rng, *_FINAL_PENALTIES),
        multiplier_step=log_uniform(rng, *_MULTIPLIER_STEPS),
        distance_penalty=log_uniform(rng, *_DISTANCE_PENALTIES),
        exceeding_share=rng.uniform(*_EXCEEDING_SHARES),
        away_multiplier=log_uniform(rng, *_AWAY_MULTIPLIERS),
    )


def restoring(sweeps: int, diameter: float) -> Schedule:
    """Brings balance back to a recoloured plan. It is cool and its distance penalty high, to keep the `diameter`."""
    return Schedule(
        sweeps,
        initial_temperature=0.05,
        final_temperature=0.01,
        final_penalty=30.0,
        distance_penalty=1.0,
        highest_threshold=diameter,
    )


def polishing(after: Schedule) -> Schedule:
    """A short descent among valid plans only, free of the multipliers' bias: no gain in shape pays such a penalty."""
    return Schedule(
        max(_FEWEST_POLISHING_SWEEPS, after.sweeps // _SWEEPS_PER_POLISHING_SWEEP),
        initial_temperature=after.final_temperature / 2,
        final_temperature=1e-4,
        penalty=1e4,
        multiplier_step=0.0,
    )


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    """A draw for which each order of magnitude between `low` and `high` is as likely."""
    return math.exp(rng.uniform(math.log(low), math.log(high)))
