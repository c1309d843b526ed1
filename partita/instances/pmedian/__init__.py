"""The p-median `reader`. `points` tells a table of points from a matrix, and `open_sites` reads `--open`."""

from partita.instances.pmedian.reader import read_pmedian

__all__ = ["read_pmedian"]
