"""Card sorts and matrices of dissimilarities."""

from partita.instances.hcp.reader import read_hcp

__all__ = ["read_hcp"]
