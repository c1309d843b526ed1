"""Undirected graphs as arrays of edges."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from partita.core.arrays import Ints


def simple_edges(pairs: Ints) -> Ints:
    """Each edge once, as a sorted row (smaller, larger), without loops."""
    low, high = np.sort(np.asarray(pairs, dtype=np.int64).reshape(-1, 2), axis=1).T
    span = int(high.max(initial=0)) + 1
    keys = np.sort((low * span + high)[low != high])  # np.unique hashes, which takes far longer on millions
    return np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], span))


def adjacency_matrix(n: int, edges: Ints) -> csr_array:
    """The symmetric 0/1 matrix of simple edges, with each row's columns in rising order."""
    tails, heads = np.concatenate([edges, edges[:, ::-1]]).T
    matrix = csr_array((np.ones(len(tails), dtype=np.int8), (tails, heads)), shape=(n, n))
    matrix.sort_indices()
    return matrix


def components(n: int, edges: Ints) -> Ints:
    """The number of each node's connected component, from 0."""
    return connected_components(adjacency_matrix(n, edges), directed=False)[1]
