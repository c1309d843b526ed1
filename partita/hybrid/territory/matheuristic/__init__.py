"""The territory matheuristic: the search, and steps that use a relaxation or a solver.

`method` runs them side by side, and `portfolio` shares the time between them. `reallocation` draws new borders by the
model of `border_mip`, and `relocation` moves centres, each in a `neighbourhood` of a good plan. `recombination` puts
together the territories of many plans.
"""

from partita.hybrid.territory.matheuristic.method import Matheuristic, hybrid

__all__ = ["Matheuristic", "hybrid"]
