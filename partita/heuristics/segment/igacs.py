"""The iterated greedy algorithm of Huerta-Muñoz, Ríos-Mercado and Ruiz (2017): Pseudocode 1."""

import math
from dataclasses import dataclass, field
from statistics import fmean

import numpy as np

from partita.core.budget import Run
from partita.core.parameters import parameter
from partita.heuristics.segment.mpm import MPMParameters
from partita.heuristics.segment.state import CHEAPEST, OUTSIDE, put
from partita.heuristics.segment.vns import LocalSearch
from partita.problems.base import Answer
from partita.problems.segment import SegmentProblem

_FIRST_THRESHOLD = 0.1  # of the first gap
_ACCEPTED_STREAK, _REFUSED_STREAK = 0.25, 0.2  # of the rounds; all three as in the paper


@dataclass(frozen=True)
class IGACSParameters(MPMParameters):
    """Those of `mpm`, and of the rounds that follow it."""

    destruction: float = parameter(0.2, "The share of the customers that each round takes out.", most=1)
    rounds: int = parameter(15, "How many are run, unless --iterations says so. It also paces the threshold.", least=1)


def igacs(problem: SegmentProblem, run: Run, parameters: IGACSParameters) -> Answer:
    """Each round takes some customers out, puts each back where it costs least, and descends as `vns` does."""
    search = LocalSearch(problem, run, parameters)
    threshold = Threshold(parameters.rounds)
    current = best = search.state
    value = least = search.phases["vns"]["objective"]
    done = 0
    while done < (run.budget.iterations or parameters.rounds) and least > 0 and not run.budget.exhausted():
        state, done = current.copy(), done + 1
        order = search.rng.permutation(problem.n)
        staying = np.unique(state.label[order], return_index=True)[1]  # one of each segment, so that none is left empty
        removed = search.rng.permutation(np.delete(order, staying))[: round(parameters.destruction * problem.n)]
        put(search.customers, state, removed, OUTSIDE)
        put(search.customers, state, removed, CHEAPEST)
        reached = search.improve(state)
        if reached < value or threshold.accepts(100 * (reached - least) / least):
            current, value = state, reached
        if value < least:
            best, least = current, value
            run.budget.monitor.report("igacs", least)
    search.note("igacs", least)
    return Answer(best.label, details={"iterations": done, "phases": search.phases})


@dataclass
class Threshold:
    """Steps 21 to 36. After a long streak of either verdict, τ becomes the mean gap of that streak."""

    rounds: int
    tau: float | None = None
    accepted: list[float] = field(default_factory=list)
    refused: list[float] = field(default_factory=list)

    def accepts(self, gap: float) -> bool:
        """`gap` is in per cent above the best."""
        self.tau = _FIRST_THRESHOLD * gap if self.tau is None else self.tau
        verdict = 0 < gap < self.tau
        streak, broken = (self.accepted, self.refused) if verdict else (self.refused, self.accepted)
        streak.append(gap)
        broken.clear()
        if len(streak) == math.ceil((_ACCEPTED_STREAK if verdict else _REFUSED_STREAK) * self.rounds):
            self.tau = fmean(streak)
            streak.clear()
        return verdict
