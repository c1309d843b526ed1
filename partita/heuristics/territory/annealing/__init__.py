"""Partita's own territory search: simulated annealing inside a large neighbourhood search."""
