"""Which number of groups stands for a range, and whether the data bears it out."""

from partita.results.number.choice import choose

__all__ = ["choose"]
