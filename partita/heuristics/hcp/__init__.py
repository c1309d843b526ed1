"""The search for heterogeneous clustering: an iterated local search on all cores."""

from partita.heuristics.hcp.search import Search, heuristic

__all__ = ["Search", "heuristic"]
