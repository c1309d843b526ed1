from typing import NamedTuple

import numpy as np
import pytest
from numba.core.errors import TypingError

from partita.compiled import by_reference, entry, inlined, kernel, trailing_zeros


class Table(NamedTuple):
    cells: np.ndarray
    value: float


@inlined
def _store(table, row, column):
    table.cells[row, column] = table.value


@kernel
def _copy(table, source, row, column):
    _store(table, row, column)
    return table.cells[source, 0]


@entry
def _enter(table, source, row, column):
    return _copy(by_reference(table), source, row, column)


@entry
def _lowest(bits):
    return trailing_zeros(bits)


def test_a_reference_reads_and_writes_like_its_tuple():
    table = Table(np.zeros((2, 3)), 7.0)
    assert _enter(table, 1, 1, 0) == 7.0
    assert table.cells.tolist() == [[0, 0, 0], [7, 0, 0]]


@pytest.mark.parametrize("indices", [(2, 0, 0), (0, 2, 0), (0, 0, 3), (0, -3, 0)])
def test_under_the_tests_an_index_out_of_range_raises_from_any_depth(indices):
    memory = np.zeros((8, 3))
    with pytest.raises(IndexError):
        _enter(Table(memory[3:5], 7.0), *indices)
    assert not memory[:3].any() and not memory[5:].any()


@pytest.mark.parametrize("function", [trailing_zeros, _lowest])
def test_trailing_zeros_is_the_same_compiled_or_not(function):
    assert [function(bits) for bits in (1, 12, 1 << 62, -(1 << 63), -1, 0)] == [0, 2, 62, 63, 0, 64]
    assert function(np.int64(40)) == 3


@kernel
def _same(cells):
    return cells


@kernel
def _corner(cells):
    return _same(cells)[0, 0]


def test_a_kernel_may_hand_an_array_to_a_kernel_but_not_to_an_entry_which_would_free_it():
    assert entry(lambda cells: _corner(cells))(np.eye(2)) == 1
    with pytest.raises(TypingError, match="_same returns an array"):
        entry(lambda cells: _same(cells)[0, 0])(np.eye(2))


def test_an_entry_serves_both_python_and_other_entries():
    ones = entry(lambda n: np.ones(n))
    assert entry(lambda n: ones(n).sum() + ones(2)[1])(3) == 4
    assert ones(2).tolist() == [1, 1]
