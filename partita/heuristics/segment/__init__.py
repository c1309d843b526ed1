"""Searches for segments: an iterated local search on simulated annealing, and the published mpm, vns and igacs."""

from partita.heuristics.segment.search import Search, heuristic

__all__ = ["Search", "heuristic"]
