"""Walkers on all cores. A large problem is first solved on a sample, whose segments the other customers then join."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from partita.core.arrays import Bools, Ints
from partita.core.budget import Run
from partita.heuristics.parallel import Task, run_tasks
from partita.heuristics.segment.ils import Walker
from partita.heuristics.segment.state import (
    Customers,
    Segments,
    all_costs,
    customers_of,
    empty_segments,
    place,
    put,
    segment_costs,
)
from partita.problems.base import Answer
from partita.problems.segment import SegmentProblem

_SAMPLE, _SAMPLE_PER_SEGMENT = 5000, 30
_ELITE, _FIRST_STARTS, _KICKS = 4, 4, 6


def heuristic(problem: SegmentProblem, run: Run) -> Answer:
    sampled = max(_SAMPLE, _SAMPLE_PER_SEGMENT * problem.p)
    if problem.n > 2 * sampled:
        return _by_sample(problem, run, sampled)
    search = Search(customers_of(problem, np.arange(problem.n)), problem.p, run.seed)
    search.run(run)
    return Answer(search.best.label, details={"iterations": search.iterations})


class Search:
    def __init__(self, customers: Customers, p: int, seed: int) -> None:
        self.customers, self.p, self.iterations = customers, p, 0
        self._rng = np.random.default_rng(seed)
        self.elite = list[tuple[float, Segments]]()

    @property
    def best(self) -> Segments:
        return self.elite[0][1]

    def run(self, run: Run, from_afresh: bool = True) -> None:
        """Search until the budget is spent, or until nothing is left to gain."""
        perfect = threading.Event()

        def absorb(state: Segments) -> None:
            self.keep(state)
            run.budget.monitor.report("search", self.elite[0][0])
            if (not self.elite[0][0] or self.p == 1) and not run.repeatable:
                perfect.set()

        self.iterations += run_tasks(run.until(perfect), lambda number: self._propose(number, from_afresh), absorb)

    def keep(self, state: Segments) -> None:
        """Of two answers that are nearly the same, the elite holds the better."""
        elite = sorted([*self.elite, (float(segment_costs(state).sum()), state)], key=lambda entry: entry[0])
        alike = [at for at, (_, other) in enumerate(elite) if _agreement(state.label, other.label, self.p) > 0.9]
        self.elite = [entry for at, entry in enumerate(elite) if at not in alike[1:]][:_ELITE]

    def _propose(self, number: int, from_afresh: bool) -> Task[Segments]:
        rng, elite = self._rng.spawn(1)[0], self.elite

        def task(stop: Bools) -> Segments:
            walker = Walker(self.customers, rng, stop)
            choice = rng.random()
            if not elite or (from_afresh and (self.iterations + number < _FIRST_STARTS or choice < 0.08)):
                return walker.kicked(walker.fresh(self.p, sweeps=100), _KICKS)
            state = elite[min(rng.integers(len(elite), size=2))][1].copy()
            if choice < 0.35 or not from_afresh:
                heat = np.exp(rng.uniform(np.log(0.004), np.log(0.08))) * (1 if from_afresh else 0.2)
                walker.settle(state, 200 if from_afresh else 40, heat)
                return state
            return walker.kicked(state, _KICKS)

        return task


def _agreement(first: Ints, second: Ints, p: int) -> float:
    pairs, counts = np.unique(first * p + second, return_counts=True)
    return float(np.maximum.reduceat(counts, np.flatnonzero(np.diff(pairs // p, prepend=-1))).sum()) / len(first)


def _by_sample(problem: SegmentProblem, run: Run, size: int) -> Answer:
    rng = np.random.default_rng(run.seed)
    sample = np.sort(rng.permutation(problem.n)[:size])
    run.budget.monitor.report("searching a sample")
    small = Search(customers_of(problem, sample), problem.p, run.seed)
    small.run(run.unwatched().part(0.35))
    customers = customers_of(problem, np.arange(problem.n))
    labels = _extended(customers, sample, small.best.label, problem.p)
    run.budget.monitor.report("placing all customers")
    if (state := _filled(customers, labels, problem.p, run)) is None:
        return Answer(labels, details={"iterations": small.iterations})
    search = Search(customers, problem.p, run.seed)
    with run.budget.alarm() as stop:
        Walker(customers, rng, stop).settle(state, 0, 0)
    search.keep(state)
    if not run.budget.exhausted():
        search.run(run.iterating(run.budget.iterations and 1 + run.budget.iterations // 20), from_afresh=False)
    return Answer(search.best.label, details={"iterations": small.iterations})


def _extended(customers: Customers, sample: Ints, labels: Ints, p: int) -> Ints:
    """Everybody joins the segment whose sampled members suit them best, as far as the size limits allow."""
    put(customers, state := empty_segments(customers, p), sample, labels)
    costs = all_costs(customers, state)
    extended = costs.argmin(axis=1)
    for segment in range(p):
        sizes = np.bincount(extended, minlength=p)
        while (over := sizes[segment] > customers.most) or sizes[segment] < customers.least:
            spare = customers.most - sizes if over else sizes - customers.least
            spare[segment] = 0
            source, target = (segment, spare.argmax()) if over else (spare.argmax(), segment)
            needed = sizes[segment] - customers.most if over else customers.least - sizes[segment]
            members = np.flatnonzero(extended == source)
            extended[
                members[np.argsort(costs[members, target] - costs[members, source])[: min(needed, spare.max())]]
            ] = target
            sizes = np.bincount(extended, minlength=p)
    return extended


def _filled(customers: Customers, labels: Ints, p: int, run: Run) -> Segments | None:
    """The state for these labels, which takes a pass over all pairs; None if the time runs out."""

    def fill(chosen: Ints) -> Segments:
        place(customers, state := empty_segments(customers, p), chosen, labels[chosen], stop)
        return state

    with run.budget.alarm() as stop, ThreadPoolExecutor(run.threads) as pool:
        parts = [np.flatnonzero(labels % run.threads == thread) for thread in range(min(p, run.threads))]
        whole = empty_segments(customers, p)._replace(label=labels.copy())
        for part in pool.map(fill, parts):
            for total, own in zip(whole[1:], part[1:], strict=True):
                np.add(total, own, out=total)
    return whole if whole.size.sum() == len(labels) else None
