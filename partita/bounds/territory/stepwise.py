"""A bound whose work is a generator, so that it can stop at the end of any slice of time and go on in the next."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterator
from typing import TypeAlias, TypeVar

from partita.core.arrays import Ints
from partita.core.budget import Run
from partita.problems.territory.subproblem import Subproblem

Outcome = TypeVar("Outcome")
Pausing: TypeAlias = Generator[None, None, Outcome]
"""Work that yields wherever it may be paused, and returns its outcome."""


class StepwiseBound(ABC):
    """A lower bound that rises round by round.

    Attributes
    ----------
    bound : float
        The best so far, and at first −∞.
    converged : bool
        Whether more time would be of no use.
    """

    def __init__(self, instance: Subproblem, labels: Ints) -> None:
        self._instance, self._labels = instance, labels
        self.bound, self.converged, self._target = -math.inf, False, math.inf
        self._work = self._rounds()

    def run(self, run: Run, target: float, on_bound: Callable[[float], None]) -> None:
        """Go on until the budget is spent, the bound has converged, or it reaches `target`.

        Parameters
        ----------
        run : Run
            One of its iterations is one round. How time is sliced has no effect on the course of the work.
        target : float
            The value of the best plan, or else a finite guess above the optimum. A bound holds whatever it is.
        on_bound : callable
            Is given each better bound.
        """
        self._target, rounds = target, 0
        while not (self.converged or self.bound >= target or run.budget.exhausted(rounds)):
            try:
                bound = next(self._work)
            except StopIteration:
                self.converged = True
                return
            rounds += bound is not None
            if bound is not None and bound > self.bound:
                self.bound = bound
                on_bound(bound)

    @abstractmethod
    def _rounds(self) -> Iterator[float | None]:
        """Yield each round's bound, and None wherever else the work may be paused."""
