"""Reading card `sorts` and `stacks` of matrices. `layouts` tells which a source is, and each gives `views`."""

from partita.instances.hcp.reader import read_hcp

__all__ = ["read_hcp"]
