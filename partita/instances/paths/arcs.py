"""A directed graph with lengths."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from partita.core.arrays import Floats, Ints


class Arcs(NamedTuple):
    n: int
    """The number of nodes."""
    tails: Ints
    heads: Ints
    lengths: Floats

    def matrix(self) -> csr_array:
        """[tail, head]: the shortest of parallel arcs, and no loops. scipy takes a stored 0 for an arc."""
        keys = self.tails.astype(np.int64) * self.n + self.heads
        order = np.argsort(keys, kind="stable")
        order = order[(self.tails != self.heads)[order]]
        firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        tails, heads = np.divmod(keys[order[firsts]], self.n)
        starts = np.append(0, np.cumsum(np.bincount(tails, minlength=self.n)))
        lengths = np.minimum.reduceat(self.lengths[order], firsts)
        return csr_array((lengths, heads.astype(np.int32), starts.astype(np.int32)), shape=(self.n, self.n))
