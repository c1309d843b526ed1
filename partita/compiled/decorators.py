"""How kernels are compiled: three decorators over numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import types

from partita.compiled.cache import DiskCache
from partita.compiled.interpreted import interpreted
from partita.compiled.linking import LinkOnlyCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that they vectorise. Infinities keep their meaning.
_OPTIONS = {"fastmath": {"reassoc", "contract", "nsz", "arcp"}, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, without the reference counting that would dominate its time."""
    return _internal(function, forceinline=False)


def inlined(function: Function) -> Function:
    """A `kernel` that is merged into its callers."""
    return _internal(function, forceinline=True)


def _internal(function: Function, forceinline: bool) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    options = {"_nrt": False, "no_cpython_wrapper": True, "forceinline": forceinline, **_OPTIONS}
    dispatcher = numba.njit(pipeline_class=LinkOnlyCompiler, **options)(function)
    template_for = dispatcher.get_call_template
    # numba would compile a copy for every mix of integer widths and constants among the arguments.
    dispatcher.get_call_template = lambda arguments, named: template_for(tuple(map(_widened, arguments)), named)
    return cast(Function, dispatcher)


def _widened(argument: Any) -> Any:
    return numba.int64 if isinstance(argument, types.Integer) else types.misc.unliteral(argument)


def entry(function: Function) -> Function:
    """Compile a function that Python calls. It may allocate, releases the GIL, and is cached on disk."""
    if numba.config.DISABLE_JIT:
        return cast(Function, interpreted(function))
    dispatcher = numba.njit(nogil=True, _nrt=True, **_OPTIONS)(function)
    dispatcher._cache = DiskCache(dispatcher)
    return cast(Function, dispatcher)
