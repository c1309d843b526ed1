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


@dataclass(frozen=True)
class IGACSParameters(MPMParameters):
    destruction: float = parameter(0.2, "The share of the customers that each round takes out.", most=1)
    rounds: int = parameter(15, "How many are run, unless --iterations says so. It also paces the threshold.", least=1)


def igacs(problem: SegmentProblem, run: Run, parameters: IGACSParameters) -> Answer:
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
        self.tau = 0.1 * gap if self.tau is None else self.tau
        verdict = 0 < gap < self.tau
        streak, broken = (self.accepted, self.refused) if verdict else (self.refused, self.accepted)
        streak.append(gap)
        broken.clear()
        if len(streak) == math.ceil((0.25 if verdict else 0.2) * self.rounds):
            self.tau = fmean(streak)
            streak.clear()
        return verdict
