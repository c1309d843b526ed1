"""Tells a run when numba is at work, so that it can stop its clock and let the user know."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event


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
