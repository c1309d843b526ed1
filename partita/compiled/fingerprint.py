"""The key under which compiled code is cached: a digest of all that decides the machine code, and of nothing else.

numba watches only the file of the cached function. It would serve stale code after a change to a kernel that the
function calls, or to a constant from another file, which compilation freezes. So the key is taken from the functions
themselves: their bytecode and the value of each global that they read, followed through all calls. Paths, dates,
comments, docstrings and the plain Python around the kernels are no part of it.
"""

import dis
import hashlib
import sys
from collections import defaultdict
from collections.abc import Iterator
from enum import EnumMeta
from functools import cache
from importlib.resources import files
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite  # type: ignore[import-untyped]
import numba
import numpy as np
from numba.core import types
from numba.extending import is_jitted

_LIBRARIES = {"builtins", "math", "numba", "numpy", "operator"}  # their versions stand for their contents
_COMPILER_FILES = ("decorators.py", "intrinsics.py", "linking.py", "pipeline.py", "reference.py")
_SETTINGS = ("BOUNDSCHECK", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "OPT", "SLP_VECTORIZE")
_LOADS_CONSTANT = frozenset(dis.hasconst)

# A kernel stays compiled as it first was. If a global is patched meanwhile, the mix must not pass for either state.
_states: defaultdict[Any, set[str]] = defaultdict(set)


def fingerprint(dispatcher: Any, argument_types: tuple[Any, ...]) -> str:
    """The key of a compiled function for these types of arguments, on this processor."""
    numba.config.reload_config()
    settings = [getattr(numba.config, name) for name in _SETTINGS]
    processor = dispatcher.targetctx.codegen().magic_tuple()
    reached = [dispatcher]
    for function in reached:  # which grows as callees are found
        _states[function].add(_digest(_function(function, reached)))
    code = [sorted(_states[function]) for function in reached]
    return _digest([_compiler(), settings, processor, code, _value(argument_types, (), reached)])


def _digest(description: Any) -> str:
    return hashlib.sha256(repr(description).encode()).hexdigest()[:32]


@cache
def _compiler() -> str:
    sources = [files(__package__).joinpath(name).read_text(encoding="utf-8") for name in _COMPILER_FILES]
    code = _value(tuple(compile(source, "", "exec", optimize=2) for source in sources), (), [])  # 2: no docstrings
    return _digest([sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__, code])


def _function(compiled: Any, reached: list[Any]) -> Any:
    function = getattr(compiled, "py_func", compiled)
    names = tuple(dict.fromkeys(_names(function.__code__)))
    frozen = [function.__globals__.get(name) for name in names]
    frozen += [cell.cell_contents for cell in function.__closure__ or ()]
    parts = (function.__code__, function.__defaults__, function.__kwdefaults__, getattr(compiled, "targetoptions", {}))
    return function.__module__, function.__qualname__, _value((*parts, *frozen), names, reached)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _instructions(code: CodeType) -> tuple[bytes, tuple[Any, ...]]:
    """The bytecode, and apart from it the constants that it loads: a docstring is not one, but shifts their numbers."""
    bytecode, constants, high = bytearray(code.co_code), [], 0
    for place in range(0, len(bytecode), 2):
        operation, argument = bytecode[place], high | bytecode[place + 1]
        high = argument << 8 if operation == dis.EXTENDED_ARG else 0
        if operation in _LOADS_CONSTANT:
            constants.append(code.co_consts[argument])
            bytecode[place + 1] = 0
    return bytes(bytecode), tuple(constants)


def _value(value: Any, names: tuple[str, ...], reached: list[Any]) -> Any:
    """What code that uses `names` can freeze of `value`, alike in every process. Adds functions to `reached`."""
    if is_jitted(value) or (isinstance(value, FunctionType) and not _in_library(value.__module__)):
        if value not in reached:
            reached.append(value)
        return value.__module__, value.__qualname__
    if isinstance(value, ModuleType):
        used = [] if _in_library(value.__name__) else [name for name in names if name in vars(value)]
        return value.__name__, [
            _value(vars(value)[name], tuple(other for other in names if other != name), reached) for name in used
        ]
    if (parts := _parts(value)) is not None:
        return [_value(part, names, reached) for part in parts]
    if callable(value) and hasattr(value, "__name__"):
        return getattr(value, "__module__", None), value.__name__
    return repr(value)


def _parts(value: Any) -> tuple[Any, ...] | None:
    match value:
        case CodeType():
            return value.co_argcount, value.co_names, value.co_varnames, *_instructions(value)
        case np.ndarray():
            return value.dtype, value.shape, value.strides, value.tobytes()
        case tuple():
            return type(value), *value
        case set() | frozenset():
            return tuple(sorted(value, key=repr))
        case dict():
            return tuple(value.items())
        case EnumMeta():
            return value.__module__, value.__qualname__, repr(value.__members__)
        case type() if hasattr(value, "_field_defaults"):
            return value.__module__, value.__qualname__, getattr(value, "_fields", ()), value._field_defaults
        case types.containers.BaseTuple():  # numba's name for a named tuple leaves out the names of its fields
            return getattr(value, "instance_class", None), *value
    return None


def _in_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES
