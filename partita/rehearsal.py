"""A program that calls, on a tiny map, the kernels that a territory run needs once its first plan is annealed.

On a first run it fills the cache from another process, while the run's own compiles the annealing: see
`partita.compiled.ahead`. So it must not search.
"""

import numpy as np

from partita.core.budget import Run
from partita.heuristics.territory.annealing.regions import region_around
from partita.heuristics.territory.units import region_of
from partita.hybrid.territory.context import TerritoryContext
from partita.hybrid.territory.exact.method import proof_of
from partita.instances.generators.territory import generate_territory
from partita.instances.territory import read_territory


def rehearse() -> None:
    """Score a plan of three strips, cut a region out of it, and take a few steps toward a bound."""
    table, p = generate_territory(30), 3
    run = Run.checked(iterations=1, threads=1)
    context = TerritoryContext(read_territory(table, p, balance="sales"), run)
    search = context.search
    search.offer(table["x"].to_numpy().argsort().argsort() * p // len(table))
    region = region_around(search.units, search.elite.plans[0], 0, 2, np.random.default_rng(0))
    region_of(search.units, region.members, region.territories)
    proof_of(context).relax(run)


if __name__ == "__main__":
    rehearse()
