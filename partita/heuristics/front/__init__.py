"""Searches for fronts of dispersion against imbalance. All keep their plans in an `archive`.

`search` is Partita's own. The published ones are `bgrasp`, with its local search in `relinking`, and the baselines
`sspmo` and `nsga2`, which share `data`, `objectives` and `operators`. The scatter search uses a solver, and so is in
`partita.hybrid.front`.
"""

from partita.heuristics.front.search import Search, heuristic

__all__ = ["Search", "heuristic"]
