"""Kernels as plain Python, for NUMBA_DISABLE_JIT=1, so that a debugger or `print` can look into them.

Compiled code differs from numpy in three ways that kernels rely on, and an entry's arguments are made to match:
it computes with 64 bits where an array holds fewer, it reads the fields of a record as attributes, and it overflows and
divides by zero without a word. Rounding still differs, so a search may take another path.
"""

from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any

import numpy as np


def interpreted(function: Callable[..., Any]) -> Callable[..., Any]:
    """`function`, with the arithmetic of compiled code."""

    @wraps(function)
    def call(*arguments: Any, **named: Any) -> Any:
        arguments, named = _each(_as_compiled, arguments), {name: _each(_as_compiled, named[name]) for name in named}
        with np.errstate(all="ignore"):
            return _each(_as_python, function(*arguments, **named))

    return call


class _WideningArray(np.ndarray[Any, Any]):
    """A view whose elements are read with 64 bits."""

    def __getitem__(self, index: Any) -> Any:
        return _widened(super().__getitem__(index))

    def __iter__(self) -> Iterator[Any]:
        return (self[index] for index in range(len(self)))


def _widened(value: Any) -> Any:
    if isinstance(value, (float, np.floating)):
        return np.float64(value)
    if isinstance(value, (int, np.integer)) and not isinstance(value, (bool, np.uint64)):
        return np.int64(value)
    return value


def _as_compiled(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.view(np.recarray if value.dtype.names else _WideningArray)
    return _widened(value)


def _as_python(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return np.asarray(value)
    return value.item() if isinstance(value, np.generic) else value


def _each(convert: Callable[[Any], Any], value: Any) -> Any:
    """`value` converted, or if it is a tuple, named or not, each of its fields."""
    if not isinstance(value, tuple):
        return convert(value)
    return getattr(value, "_make", tuple)(_each(convert, field) for field in value)
