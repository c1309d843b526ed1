"""Searches for fronts of dispersion against imbalance: our own, and the published ones."""

from partita.heuristics.front.search import Search, heuristic

__all__ = ["Search", "heuristic"]
