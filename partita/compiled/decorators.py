"""How kernels are compiled: three decorators over numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import types
from numba.core.errors import TypingError
from numba.core.registry import CPUDispatcher
from numba.core.targetconfig import ConfigStack

from partita.compiled.cache import DiskCache
from partita.compiled.interpreted import interpreted
from partita.compiled.pipeline import KernelCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that they vectorise. Infinities keep their meaning.
_OPTIONS = {
    "nopython": True,
    "fastmath": {"reassoc", "contract", "nsz", "arcp"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}


def entry(function: Function) -> Function:
    """Compile a function that Python calls. It may allocate, releases the GIL, and is cached on disk."""
    return cast(Function, interpreted(function) if numba.config.DISABLE_JIT else _Entry(function))


def kernel(function: Function) -> Function:
    """Compile a function that only compiled code calls, and that allocates nothing.

    It counts no references: counting adds a sixth to the compilation, and atomic operations that LLVM may not remove.
    """
    return cast(Function, function if numba.config.DISABLE_JIT else _Callee(function))


def inlined(function: Function) -> Function:
    """A `kernel` that is merged into its callers."""
    return cast(Function, function if numba.config.DISABLE_JIT else _Callee(function, inline=True))


class _Callee(CPUDispatcher):  # type: ignore[misc]
    """A function that only compiled code calls."""

    def __init__(self, function: Any, allocates: bool = False, inline: bool = False) -> None:
        options = {"_nrt": allocates, "forceinline": inline, "no_cpython_wrapper": True, **_OPTIONS}
        super().__init__(function, targetoptions=options, pipeline_class=KernelCompiler)

    def get_call_template(self, arguments: tuple[Any, ...], named: dict[str, Any]) -> Any:
        """Without this, each mix of integer widths and constants gets a copy, and compiling takes a third longer."""
        template = super().get_call_template(tuple(map(_widened, arguments)), named)
        if ConfigStack().top().nrt and not self.targetoptions["_nrt"]:
            self._refuse_uncounted_arrays()
        return template

    def _refuse_uncounted_arrays(self) -> None:
        """A caller that counts references would free an array that it got from a kernel, which counts none."""
        models = self.targetctx.data_model_manager
        if any(models[signature.return_type].contains_nrt_meminfo() for signature in self.nopython_signatures):
            raise TypingError(f"{self.__name__} returns an array to an entry, so it must be an entry itself.")


def _widened(argument: Any) -> Any:
    return numba.int64 if isinstance(argument, types.Integer) else types.misc.unliteral(argument)


class _Entry(CPUDispatcher):  # type: ignore[misc]
    """A function that Python calls. Compiled code that calls it gets a `_Callee` in its place."""

    def __init__(self, function: Any) -> None:
        super().__init__(
            function, targetoptions={"_nrt": True, "nogil": True, **_OPTIONS}, pipeline_class=KernelCompiler
        )
        self._cache = DiskCache(self)
        self._callee = _Callee(function, allocates=True)

    @property
    def _numba_type_(self) -> Any:
        return types.Dispatcher(self._callee)
