"""Searches for customer segments: our own, and the published ones."""

from partita.heuristics.segment.search import Search, heuristic

__all__ = ["Search", "heuristic"]
