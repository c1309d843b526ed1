"""Compiling on a second core: another process fills the cache with kernels that this one will need later.

numba compiles one function at a time in a process, and learns the types of its arguments only when it is called. So
the other process runs a rehearsal, which calls the kernels on a tiny case. The two share nothing but the cache: if the
rehearsal fails or is late, this process compiles those kernels itself.
"""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from partita.compiled.cache import cache_folder

_started: set[str] = set()


@contextmanager
def compiling_ahead(rehearsal: str | None) -> Iterator[Callable[[], None]]:
    """Give a function that runs the module named `rehearsal` until the block ends, at most once in this process."""
    processes: list[subprocess.Popen[bytes]] = []

    def start() -> None:
        if rehearsal and rehearsal not in _started and sys.executable and not getattr(sys, "frozen", False):
            _started.add(rehearsal)
            with suppress(OSError):
                cache_folder().mkdir(parents=True, exist_ok=True)
                if os.access(cache_folder(), os.W_OK):
                    processes.append(_spawn(rehearsal))

    try:
        yield start
    finally:
        for process in processes:
            process.terminate()
            process.wait()


def _spawn(module: str) -> subprocess.Popen[bytes]:
    """A silent process that imports from the same folders as this one, and has the same cache."""
    shared = {"PYTHONPATH": os.pathsep.join(map(str, sys.path)), "NUMBA_CACHE_DIR": str(cache_folder().parent)}
    silent = subprocess.DEVNULL
    command = [sys.executable, "-P", "-m", module]
    return subprocess.Popen(command, env=os.environ | shared, stdin=silent, stdout=silent, stderr=silent)
