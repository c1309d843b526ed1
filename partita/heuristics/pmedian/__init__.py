"""The p-median search: fast swaps inside a variable neighbourhood search."""

from partita.heuristics.pmedian.search import Search, heuristic

__all__ = ["Search", "heuristic"]
