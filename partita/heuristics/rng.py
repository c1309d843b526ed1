"""A small random number generator for kernels (SplitMix64). Its whole state is one array cell, owned by one task."""

import numpy as np
from numpy.typing import NDArray

from partita.compiled import inlined

Stream = NDArray[np.uint64]


def new_stream(rng: np.random.Generator) -> Stream:
    # The spare cells keep the states of two threads out of one cache line.
    return rng.integers(2**63, size=16, dtype=np.uint64)


@inlined
def _bits(stream: Stream) -> np.uint64:
    """32 random bits."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = stream[0]
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed >> np.uint64(32)


@inlined
def below(stream: Stream, limit: int) -> int:
    """An integer from 0 to `limit` − 1."""
    return np.int64((_bits(stream) * np.uint64(limit)) >> np.uint64(32))  # type: ignore[return-value]


@inlined
def uniform(stream: Stream) -> float:
    """A number strictly between 0 and 1."""
    return (float(np.int64(_bits(stream))) + 0.5) / 2.0**32


@inlined
def accepts(stream: Stream, change: float, temperature: float) -> bool:
    """The Metropolis rule."""
    return change <= 0 or (change < 12 * temperature and uniform(stream) < np.exp(-change / temperature))
