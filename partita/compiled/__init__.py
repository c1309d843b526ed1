"""How Partita uses numba: the decorators of kernels, how they are compiled, and the cache of compiled code.

No other package imports numba. This one reaches into its internals, which is why pyproject.toml names its version.
"""

from partita.compiled.decorators import entry, inlined, kernel
from partita.compiled.intrinsics import trailing_zeros
from partita.compiled.reference import by_reference
from partita.compiled.watching import watching_compiler

__all__ = ["by_reference", "entry", "inlined", "kernel", "trailing_zeros", "watching_compiler"]
