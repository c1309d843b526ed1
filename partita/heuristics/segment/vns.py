"""The local search of Huerta-Muñoz, Ríos-Mercado and Ruiz (2017): insertion, then interchange (Pseudocodes 3 to 5)."""

import numpy as np

from partita.compiled import by_reference, entry
from partita.core.arrays import Floats, Ints
from partita.core.budget import Run
from partita.heuristics.segment.mpm import MPMParameters, best_start
from partita.heuristics.segment.state import (
    Customers,
    Segments,
    by_matrix,
    check_state,
    empty_segments,
    move,
    put,
    segment_costs,
)
from partita.problems.base import Answer
from partita.problems.segment import SegmentProblem

_IDLE_ROUNDS = 3  # as in the paper
_LEAST_GAIN = 1e-7  # of the dearest pair: what single precision can tell from a tie
_START_TIME = 0.5  # the share of the run that `mpm` may take


def vns(problem: SegmentProblem, run: Run, parameters: MPMParameters) -> Answer:
    """`mpm`, and then a descent through both neighbourhoods."""
    search = LocalSearch(problem, run, parameters)
    return Answer(search.state.label, details={"phases": search.phases})


class LocalSearch:
    """Starts from `mpm`, and improves that once."""

    def __init__(self, problem: SegmentProblem, run: Run, parameters: MPMParameters) -> None:
        self.customers = by_matrix(problem)
        self.run = run
        self.rng = np.random.default_rng([run.seed, 1])
        self.state, self._dearest = empty_segments(self.customers, problem.p), self.customers.matrix.max(axis=1)
        self._tiny = _LEAST_GAIN * float(self._dearest.max())
        self.phases = dict[str, dict[str, float]]()
        labels, _ = best_start(problem, self.customers, run.part(_START_TIME), parameters, parameters.starts)
        put(self.customers, self.state, np.arange(problem.n), labels)
        self.note("mpm", float(segment_costs(self.state).sum()))
        self.note("vns", self.improve(self.state))

    def note(self, phase: str, value: float) -> None:
        """Record where a phase ended, for the paper's tables."""
        self.phases[phase] = {"objective": value, "seconds": self.run.budget.elapsed}
        self.run.budget.monitor.report(phase, value)

    def improve(self, state: Segments) -> float:
        """Until three rounds have saved nothing. Returns the value reached."""
        check_state(self.customers, state, complete=True)
        p = len(state.size)
        idle = 0
        room = (np.zeros(len(state.label)), np.zeros(len(state.size)))
        while idle < _IDLE_ROUNDS and not self.run.budget.exhausted():
            moves = _insertion(self.customers, state, self._by_segment(state, p), self._tiny)
            chosen = self._by_segment(state, -(-p // 2))
            moves += _interchange(self.customers, state, chosen, state.label[chosen], self._dearest, *room, self._tiny)
            idle += not moves
        return float(segment_costs(state).sum())

    def _by_segment(self, state: Segments, segments: int) -> Ints:
        """The members of so many random segments, one segment after the other and in random order within each."""
        order = self.rng.permutation(len(state.label))
        turn = self.rng.permutation(len(state.size))[state.label[order]]
        return order[np.argsort(turn, kind="stable")[: np.count_nonzero(turn < segments)]]


@entry
def _insertion(customers: Customers, state: Segments, chosen: Ints, tiny: float) -> int:
    """Each goes to the first segment found in which it costs less."""
    customers = by_reference(customers)
    state = by_reference(state)
    moves = 0
    for customer in chosen:
        source = state.label[customer]
        if state.size[source] == 1:
            continue
        for target in range(len(state.size)):
            if state.table[source, customer] - state.table[target, customer] > tiny:
                move(customers, state, customer, target)
                moves += 1
                break
    return moves


@entry
def _interchange(
    customers: Customers,
    state: Segments,
    chosen: Ints,
    sources: Ints,
    dearest: Floats,
    gain: Floats,
    most: Floats,
    tiny: float,
) -> int:
    """Each swaps with the first customer found for whom that pays. Where none can, the scan is skipped."""
    customers = by_reference(customers)
    state = by_reference(state)
    label = state.label
    table = state.table
    swaps = 0
    known = -1
    for at in range(len(chosen)):
        customer, source = chosen[at], sources[at]
        if known != source:  # what each other customer would gain by coming to `source`, and the most in each segment
            known, most[:] = source, -np.inf
            for other in range(len(label)):
                gain[other] = table[label[other], other] - table[source, other] if label[other] != source else -np.inf
                most[label[other]] = max(most[label[other]], gain[other])
        hope = -np.inf
        for target in range(len(most)):
            state.cost[target] = table[source, customer] - table[target, customer]
            hope = max(hope, state.cost[target] + most[target] + 2 * dearest[customer])
        if hope <= tiny or label[customer] != source:
            continue
        for other in range(len(label)):
            if state.cost[label[other]] + gain[other] + 2 * customers.matrix[customer, other] > tiny:
                move(customers, state, customer, label[other])
                move(customers, state, other, source)
                swaps, known = swaps + 1, -1
                break
    return swaps
