"""The search for heterogeneous clustering."""

from partita.heuristics.hcp.search import Search, heuristic

__all__ = ["Search", "heuristic"]
