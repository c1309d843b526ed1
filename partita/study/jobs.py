"""One run, carried out in a process of its own, so that neither a crash nor a hang can take the study with it."""

import json
import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from partita.problems.base import Problem
from partita.study.design import Contender

Record = dict[str, Any]
"""What result.json holds; or for a failure, its `status` and its `error`."""

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
_GRACE_SECONDS, _SECONDS_WITHOUT_LIMIT = 150.0, 24 * 3600.0  # the grace covers compiling
_own = threading.local()


@dataclass(frozen=True, eq=False)
class Job:
    problem: Problem
    contender: Contender
    seed: int

    def packed(self) -> tuple[bytes, int, float]:
        """The arguments of `perform`."""
        import cloudpickle

        limits = self.contender.limits
        patience = 2 * limits["time_limit"] + _GRACE_SECONDS if limits.get("time_limit") else _SECONDS_WITHOUT_LIMIT
        paths = [] if isinstance(self.contender.method, str) else sys.path
        message = pickle.dumps((paths, cloudpickle.dumps(self, protocol=5)))
        return message, limits.get("threads", 1), self.contender.hang_after or patience


def perform(message: bytes, threads: int, patience: float) -> Record:
    """Run a job in this thread's process. If that dies, perhaps killed from outside, a new one tries once more."""
    process: Process | None = getattr(_own, "process", None)
    for _ in range(2):
        if process is None or process.threads != threads or not process.alive:
            if process:
                process.stop()
            process = _own.process = Process(threads)
        if (record := process.ask(message, patience)) is not None:
            return record
        status = process.stop()
    return {"status": "crashed", "error": f"The process ended with status {status}."}


class Process:
    """It ends when its input is closed, and so with whoever started it."""

    def __init__(self, threads: int) -> None:
        if _closed.get(threading.current_thread()):
            raise KeyboardInterrupt
        home = str(Path(__file__).parents[2])
        start = f"import sys; sys.path.insert(0, {home!r}); from partita.study.worker import main; main()"
        self.threads, self._hung = threads, False
        self._child = subprocess.Popen(
            [sys.executable, "-P", "-c", start],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | dict.fromkeys(_THREAD_VARIABLES, str(threads)),
            start_new_session=True,  # Ctrl-C is for the study, and must not cut a run short
        )
        _processes[threading.current_thread()] = self

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    def ask(self, message: bytes, patience: float) -> Record | None:
        """None if the process died."""
        assert self._child.stdin
        assert self._child.stdout
        (timer := threading.Timer(patience, self._give_up)).daemon = True
        timer.start()
        answer = None
        with suppress(OSError, ValueError):
            send(self._child.stdin, message)
            answer = receive(self._child.stdout)
        timer.cancel()
        if answer is not None:
            return json.loads(answer)
        self.stop()
        return {"status": "hung", "error": f"No answer after {patience:g} s."} if self._hung else None

    def kill(self) -> None:
        self._child.kill()

    def stop(self) -> int:
        self.kill()
        for pipe in (self._child.stdin, self._child.stdout):
            with suppress(OSError):
                pipe.close()  # type: ignore[union-attr]
        return self._child.wait()

    def _give_up(self) -> None:
        self._hung = True
        self.kill()


_processes: dict[threading.Thread, Process] = {}
_closed: dict[threading.Thread, bool] = {}


def dismiss(threads: list[threading.Thread]) -> None:
    """End the processes of these threads, which may start no more."""
    for thread in threads:
        _closed[thread] = True
        if process := _processes.pop(thread, None):
            process.kill()


def send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(8) + message)
    pipe.flush()


def receive(pipe: IO[bytes]) -> bytes | None:
    if len(header := pipe.read(8)) < 8:
        return None
    message = pipe.read(size := int.from_bytes(header))
    return message if len(message) == size else None
