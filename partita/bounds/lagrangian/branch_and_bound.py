"""Branch and bound on which centres are open, least bound first."""

import heapq
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from partita.bounds.lagrangian.dual import FREE, OPEN, SHUT
from partita.bounds.lagrangian.relaxation import Relaxation
from partita.core.arrays import Bools, Floats, Ints
from partita.core.budget import Budget

_STEPS, _PATIENCE, _FIRST_STEP = 50, 6, 0.5
_MOST_BYTES = 500e6


@dataclass(frozen=True, order=True)
class Node:
    bound: float
    status: Ints = field(compare=False)
    price: Floats = field(compare=False)


class BranchAndBound:
    """Every answer below `cutoff()` has its centres in a node that is `waiting`, or in a leaf that was handed out."""

    def __init__(self, relaxation: Relaxation, cutoff: Callable[[], float], overshoot: float) -> None:
        """Steps aim `overshoot` beyond the cutoff, so that they do not fade just short of it."""
        self.relaxation = relaxation
        self.cutoff = cutoff
        self.overshoot = overshoot
        self.nodes = 0
        self.waiting = [Node(relaxation.bound, relaxation.status.copy(), relaxation.multipliers.copy())]

    @property
    def bound(self) -> float:
        """Of the answers in waiting nodes."""
        return self.waiting[0].bound if self.waiting else np.inf

    def explore(self, budget: Budget, nodes: float = np.inf) -> Iterator[Node | None]:
        """Process nodes. Yields each leaf, in which exactly p centres are open, and None for any other node."""
        nodes += self.nodes
        with budget.alarm() as stop:
            while self.bound < self.cutoff() and self.nodes < nodes and not stop[0] and self._has_room():
                self.nodes += 1
                yield self._process(heapq.heappop(self.waiting), stop)
        if self.bound >= self.cutoff():
            self.waiting.clear()

    def _has_room(self) -> bool:
        return len(self.waiting) * 5 * len(self.relaxation.multipliers) < _MOST_BYTES

    def _process(self, node: Node, stop: Bools) -> Node | None:
        relaxation = self.relaxation
        cutoff = self.cutoff()
        bound = node.bound
        relaxation.restart(node.status, node.price, _FIRST_STEP)
        for _ in range(2):
            relaxation.step(cutoff + self.overshoot, cutoff, _STEPS, _PATIENCE, stop)
            if stop[0]:
                heapq.heappush(self.waiting, node)
                return None
            before, bound = bound, max(bound, relaxation.bound)
            if bound - before < cutoff - bound or bound >= cutoff:  # as much again would not close it
                break
        if bound >= cutoff or (bound := max(bound, relaxation.fix_centers(cutoff).bound)) >= cutoff:
            return None
        status = relaxation.status.copy()
        price = relaxation.multipliers.copy()
        free = np.flatnonzero(status == FREE)
        wanted = relaxation.p - np.count_nonzero(status == OPEN)
        if wanted in (0, len(free)):
            status[free] = OPEN if wanted else SHUT
            return Node(bound, status, price)
        center = free[np.argmin(np.abs(relaxation.opened[free] - 0.6))]
        for decision in (OPEN, SHUT):
            status[center] = decision
            heapq.heappush(self.waiting, Node(bound, status.copy(), price))
        return None
