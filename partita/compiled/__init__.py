"""How Partita uses numba."""

from partita.compiled.decorators import entry, inlined, kernel, watching_compiler
from partita.compiled.reference import by_reference

__all__ = ["by_reference", "entry", "inlined", "kernel", "watching_compiler"]
