"""Long computations as generators, which can be stopped at any time and go on later with nothing lost.

A computation yields after each step, a bounded piece of work of some milliseconds. What it yields are tasks, often
none: generators that are independent of each other, and are all run to their ends before it takes its next step. So its
results do not depend on the number of threads, or on where it was stopped.
"""

from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from partita.core.budget import Budget, Run

Result = TypeVar("Result")
Task = Iterator[None]
Steps = Generator[Sequence[Task], None, Result]


class Stepper:
    """Runs a computation, a slice at a time."""

    def __init__(self, steps: Steps[object]) -> None:
        self._steps = steps
        self._tasks = deque[Task]()
        self.finished = False

    def run(self, run: Run) -> None:
        """Go on until the end, or until the budget is spent. An iteration is a step with all of its tasks."""
        done = 0
        with ThreadPoolExecutor(run.threads) as pool:
            while not self.finished and not run.budget.exhausted(done):
                if not self._tasks:
                    tasks = next(self._steps, None)
                    self.finished = tasks is None
                    self._tasks.extend(tasks or ())
                helpers = [pool.submit(self._work, run.budget) for _ in range(min(run.threads, len(self._tasks)) - 1)]
                self._work(run.budget)
                for helper in helpers:
                    helper.result()
                done += 1

    def _work(self, budget: Budget) -> None:
        while budget.remaining:
            try:
                task = self._tasks.popleft()
            except IndexError:
                return
            for _ in task:
                if not budget.remaining:
                    self._tasks.appendleft(task)
                    return
