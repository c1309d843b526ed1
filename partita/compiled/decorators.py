"""How kernels are compiled: three decorators over numba, one cache, and a notice when compilation starts."""

import hashlib
import inspect
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event, types
from platformdirs import user_cache_path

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
    dispatcher = numba.njit(nogil=True, _nrt=True, **_OPTIONS)(function)
    configured = numba.config.CACHE_DIR
    root = Path(configured) if configured else user_cache_path("partita")
    numba.config.CACHE_DIR = str(root / _fingerprint(Path(inspect.getfile(function))))
    with suppress(RuntimeError):  # no folder is writable: compile in every process
        dispatcher.enable_caching()
    numba.config.CACHE_DIR = configured
    return cast(Function, dispatcher)


@cache
def _fingerprint(file: Path) -> str:
    """Digest of the kernels that a function in `file` can call, and of how they are compiled.

    numba only watches the file of the cached function, and would serve stale code after a change to one it calls.
    """
    sources = {path: path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))}
    waiting = [file]
    while waiting:
        path = waiting.pop()
        if path not in sources and path.is_file() and b"partita.compiled" in (source := path.read_bytes()):
            sources[path] = source
            modules = re.findall(r"^from partita\.([\w.]+) import", source.decode(), re.MULTILINE)
            waiting += [Path(__file__).parents[1] / f"{module.replace('.', '/')}.py" for module in modules]
    return hashlib.sha256(b"".join(sources.values())).hexdigest()[:16]


class _Hooks(event.Listener):  # type: ignore[misc]
    def __init__(self, start: Callable[[], None], end: Callable[[], None] = lambda: None) -> None:
        self._start, self._end = start, end

    def on_start(self, _: Any) -> None:
        self._start()

    def on_end(self, _: Any) -> None:
        self._end()


@contextmanager
def watching_compiler(
    pause: Callable[[], None], resume: Callable[[], None], tell: Callable[[], None]
) -> Iterator[None]:
    """Call `pause` and `resume` around numba's work, cached or not, and `tell` whenever it really compiles."""
    with (
        event.install_listener("numba:compiler_lock", _Hooks(pause, resume)),
        event.install_listener("numba:compile", _Hooks(tell)),
    ):
        yield
