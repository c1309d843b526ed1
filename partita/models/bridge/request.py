"""What a solver is asked, and what it answers."""

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from partita.models.bridge.program import Program
from partita.problems.arrays import Floats, Ints


class Cut(NamedTuple):
    """The inequality Σ coefficients · x[places] ≤ upper."""

    places: Ints
    coefficients: Floats
    upper: float


@dataclass(frozen=True)
class LazyCuts:
    """Constraints too many to write down. `separate` returns those that whole values of `variables` violate."""

    variables: Sequence[Any]
    separate: Callable[[Floats], list[Cut]]


@dataclass(frozen=True)
class Outcome:
    """`optimal` and `infeasible` are proven. Out of time, it is `feasible` with a solution and `unknown` without.

    Under a cutoff, `infeasible` means that nothing is below it.
    """

    status: str
    objective: float | None = None
    bound: float = -math.inf

    @property
    def finished(self) -> bool:
        return self.status in ("optimal", "infeasible")


@dataclass(eq=False)
class Job:
    """One solve. The solver's thread keeps `best` and `bound` up to date, so that it can be left at any moment."""

    program: Program
    separate: Callable[[Floats], list[Cut]] | None
    start: Floats | None
    """NaN where a value is not known."""
    cutoff: float
    seconds: float
    nodes: int | None
    seed: int
    feasibility_first: bool
    stop: threading.Event = field(default_factory=threading.Event)
    best: Floats | None = None
    objective: float = math.inf
    bound: float = -math.inf
    finished: bool = False

    def offer(self, values: Floats, objective: float) -> list[Cut]:
        """Keep a solution if it is the best that violates no lazy cut; return those that it violates."""
        values = np.where(self.program.integer, np.rint(values), values)
        cuts = self.separate(values) if self.separate else []
        if not cuts and objective < min(self.objective, self.cutoff):
            self.best, self.objective = values, objective
        return cuts
