"""Processor instructions that numba offers only in compiled code, as functions that also work in plain Python."""

from typing import Any

from numba.core import cgutils, types
from numba.extending import lower_builtin, type_callable


def trailing_zeros(bits: int) -> int:
    """The place of the lowest bit that is set in a 64-bit integer, or 64 if none is. Compiled, one instruction."""
    bits = int(bits)
    return (bits & -bits).bit_length() - 1 if bits else 64


@type_callable(trailing_zeros)
def _type_trailing_zeros(_: Any) -> Any:
    return lambda bits: types.misc.unliteral(bits) if isinstance(bits, types.Integer) else None


@lower_builtin(trailing_zeros, types.Integer)
def _count_trailing_zeros(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    zero_is_undefined = cgutils.false_bit
    return builder.cttz(arguments[0], zero_is_undefined)
