"""Where jobs run: in local processes, or on the workers of a Dask cluster."""

import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import TypeVar

from partita.core.budget import available_threads
from partita.core.errors import InputError, import_extra, whole_number
from partita.study.jobs import Job, Record, dismiss, perform

Key = TypeVar("Key")
_CONNECT_SECONDS = 10


@dataclass(frozen=True)
class Pool:
    executor: Executor
    slots: Callable[[], int]

    def records(self, jobs: Iterable[tuple[Key, Job]]) -> Iterator[tuple[Key, Record]]:
        """As they finish. Only a few are sent ahead, since each carries its problem."""
        waiting, running = iter(jobs), dict[Future[Record], Key]()
        while True:
            for key, job in islice(waiting, max(0, 2 * self.slots() - len(running))):
                running[self.executor.submit(perform, *job.packed())] = key
            if not running:
                return
            for done in wait(running, 0.5, "FIRST_COMPLETED").done:
                yield running.pop(done), _outcome(done)


def _outcome(future: Future[Record]) -> Record:
    try:
        return future.result()
    except Exception as error:
        if type(error).__name__ == "KilledWorker":
            return {"status": "crashed", "error": "Several workers died while they ran this."}
        raise InputError(
            f"The cluster failed ({type(error).__name__}: {error}). "
            "Check that it is up and has Partita, and run this again."
        ) from error


@contextmanager
def open_pool(scheduler: str | None, workers: int | None, threads: int) -> Iterator[Pool]:
    """Locally there are as many workers as leave each run its `threads`, and never more."""
    if scheduler is not None:
        with _cluster(scheduler) as pool:
            yield pool
        return
    room = max(1, available_threads() // threads)
    own = list[threading.Thread]()
    count = room if workers is None else min(room, whole_number("The number of workers", workers))
    executor = ThreadPoolExecutor(count, initializer=lambda: own.append(threading.current_thread()))
    try:
        yield Pool(executor, lambda: count)
    finally:
        executor.shutdown(wait=False, cancel_futures=True)
        dismiss(own)


@contextmanager
def _cluster(address: str) -> Iterator[Pool]:
    distributed = import_extra("distributed", "study")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}. Check the address.") from error

    def slots() -> int:
        try:
            return max(1, sum(client.nthreads().values()))
        except Exception as error:
            raise InputError(f"The scheduler at {address} was lost. Run this again to go on.") from error

    with client:
        yield Pool(client.get_executor(pure=False), slots)
