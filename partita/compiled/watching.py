"""Tells a run when numba is at work, so that it can stop its clock and let the user know."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event

from partita.compiled.ahead import compiling_ahead


class _Hooks(event.Listener):  # type: ignore[misc]
    def __init__(self, start: Callable[[], None], end: Callable[[], None] = lambda: None) -> None:
        self._start, self._end = start, end

    def on_start(self, _: Any) -> None:
        self._start()

    def on_end(self, _: Any) -> None:
        self._end()


@contextmanager
def watching_compiler(
    pause: Callable[[], None], resume: Callable[[], None], tell: Callable[[], None], rehearsal: str | None = None
) -> Iterator[None]:
    """Call `pause` and `resume` around numba's work, cached or not, and `tell` whenever it really compiles.

    The first compilation also starts the module named `rehearsal` on another core, if one is given.
    """
    with (
        compiling_ahead(rehearsal) as rehearse,
        event.install_listener("numba:compiler_lock", _Hooks(pause, resume)),
        event.install_listener("numba:compile", _Hooks(tell)),
        event.install_listener("numba:compile", _Hooks(rehearse)),
    ):
        yield
