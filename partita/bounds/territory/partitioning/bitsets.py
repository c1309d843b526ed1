"""Sets of units as four machine words. In kernels they are tuples, which stay in registers; in arrays, rows."""

import numpy as np

from partita.compiled import inlined, trailing_zeros
from partita.core.arrays import Bools, Ints

WORDS = 4
MOST_UNITS = 64 * WORDS
EMPTY = (0, 0, 0, 0)

Units = tuple[int, int, int, int]


def packed(inside: Bools) -> Ints:
    """[set, word] from [set, unit]."""
    padded = np.zeros((len(inside), MOST_UNITS), dtype=bool)
    padded[:, : inside.shape[1]] = inside
    return np.packbits(padded, axis=1, bitorder="little").view("<i8")


def unpacked(sets: Ints, n: int) -> Bools:
    """[set, unit] from [set, word]."""
    return np.unpackbits(sets.view(np.uint8), axis=1, count=n, bitorder="little").view(bool)


@inlined
def read(sets: Ints, row: int) -> Units:
    return sets[row, 0], sets[row, 1], sets[row, 2], sets[row, 3]


@inlined
def write(sets: Ints, row: int, units: Units) -> None:
    sets[row, 0], sets[row, 1], sets[row, 2], sets[row, 3] = units


@inlined
def only(unit: int) -> Units:
    word, bit = unit >> 6, 1 << (unit & 63)
    return bit * (word == 0), bit * (word == 1), bit * (word == 2), bit * (word == 3)


@inlined
def union(a: Units, b: Units) -> Units:
    return a[0] | b[0], a[1] | b[1], a[2] | b[2], a[3] | b[3]


@inlined
def common(a: Units, b: Units) -> Units:
    return a[0] & b[0], a[1] & b[1], a[2] & b[2], a[3] & b[3]


@inlined
def without(a: Units, b: Units) -> Units:
    return a[0] & ~b[0], a[1] & ~b[1], a[2] & ~b[2], a[3] & ~b[3]


@inlined
def any_in(units: Units) -> bool:
    return (units[0] | units[1] | units[2] | units[3]) != 0


@inlined
def pop(units: Units) -> tuple[int, Units]:
    """The first unit of a set that is not empty, and the others."""
    a, b, c, d = units
    if a:
        return trailing_zeros(a), (a & (a - 1), b, c, d)
    if b:
        return 64 + trailing_zeros(b), (a, b & (b - 1), c, d)
    if c:
        return 128 + trailing_zeros(c), (a, b, c & (c - 1), d)
    return 192 + trailing_zeros(d), (a, b, c, d & (d - 1))
