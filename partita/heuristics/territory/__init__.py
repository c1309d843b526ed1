"""The territory search: annealing with priced balance, on whole maps and on regions of a few territories."""

from partita.heuristics.territory.annealing.search import Search, heuristic

__all__ = ["Search", "heuristic"]
