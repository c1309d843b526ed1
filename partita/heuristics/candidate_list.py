"""The restricted candidate list of a GRASP (Feo and Resende, 1995): a random choice among the nearly best.

Of candidates whose greedy values run from `best` to `worst`, the list holds those that are no worse than the cutoff

    best + alpha · (worst − best),

and one of them is drawn, each with the same probability. So alpha = 0 is greedy, and alpha = 1 is random.
"""

import numpy as np

from partita.compiled import inlined
from partita.core.arrays import Floats
from partita.heuristics.rng import Stream, below

ALPHA_HELP = "The width of the candidate lists: 0 is greedy, and 1 is random."


def cutoff_for_largest(least: float, largest: float, alpha: float) -> float:
    """The least value on the list, where larger is better. The best candidate is always on it."""
    return min(largest, largest - alpha * (largest - least))


def draw_largest(values: Floats, alpha: float, rng: np.random.Generator) -> int:
    """The index of a draw from the list, where larger is better. NaN marks what is no candidate."""
    cutoff = cutoff_for_largest(np.nanmin(values), np.nanmax(values), alpha)  # type: ignore[arg-type]
    return int(rng.choice(np.flatnonzero(values >= cutoff)))


@inlined
def cutoff_for_least(least: float, largest: float, alpha: float) -> float:
    """In a kernel: the largest value on the list, where less is better. It is at least `least`, as alpha ≥ 0."""
    return least + alpha * (largest - least)


@inlined
def draw_least(values: Floats, count: int, cutoff: float, stream: Stream) -> int:
    """In a kernel: the index of a draw from those of `values[:count]` that are at most `cutoff`. One must be."""
    listed = 0
    for at in range(count):
        listed += values[at] <= cutoff
    chosen, skipped = -1, below(stream, listed)
    while skipped >= 0:
        chosen += 1
        skipped -= values[chosen] <= cutoff
    return chosen
