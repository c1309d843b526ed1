"""Kernels as plain Python, for NUMBA_DISABLE_JIT=1, so that a debugger or `print` can look into them."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np


def interpreted(function: Callable[..., Any]) -> Callable[..., Any]:
    """`function` with the arithmetic of compiled code, which overflows and divides by zero without a word."""

    @wraps(function)
    def call(*arguments: Any, **named: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*arguments, **named)

    return call
