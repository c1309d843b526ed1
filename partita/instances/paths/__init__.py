"""Shortest paths between some nodes of a directed graph, which may have far more."""

from partita.instances.paths.arcs import Arcs
from partita.instances.paths.table import check_size, shortest_paths

__all__ = ["Arcs", "check_size", "shortest_paths"]
