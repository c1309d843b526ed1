"""The nodes of a branch and bound on centres, and the queue in which they wait."""

import heapq
import itertools
import math
import threading
from dataclasses import dataclass

from partita.bounds.lagrangian.relaxation import Snapshot
from partita.core.arrays import Ints

MOST_BYTES = 400e6
"""Of waiting nodes. Beyond it the tree is searched depth first, which adds only a few nodes for each level."""

_OVERHEAD_BYTES = 1500  # of a node's Python objects


@dataclass(frozen=True, eq=False)
class Node:
    """The answers that open `quota[r]` centres in each `region` r, and agree with `status`.

    With a `tail` of two regions, also those with any fewer in the first of them and as many more in the second.
    """

    bound: float
    region: Ints
    quota: Ints
    status: Ints
    start: Snapshot
    depth: int = 0
    tail: tuple[int, int] | None = None
    batches: int = 0
    """Of steps that it has had. With none, `start` is its parent's."""

    @property
    def nbytes(self) -> int:
        """An overstatement, since siblings share most of it."""
        return self.start.nbytes + self.region.nbytes + self.status.nbytes + _OVERHEAD_BYTES


class NodeQueue:
    """Hands out nodes to several threads: least bound first, or while memory is full, the newest first."""

    def __init__(self) -> None:
        self._heap: list[tuple[float, int, Node]] = []
        self._stack: list[Node] = []
        self._taken: dict[Node, float] = {}
        self._abandoned = math.inf
        self._bytes, self._order, self._lock = 0, itertools.count(), threading.Lock()

    @property
    def bound(self) -> float:
        """The least of all nodes that are not closed, whether they wait or not."""
        with self._lock:
            return min(self._least_waiting(), self._abandoned, *self._taken.values())

    @property
    def least_waiting(self) -> float:
        with self._lock:
            return self._least_waiting()

    @property
    def is_full(self) -> bool:
        return self._bytes > MOST_BYTES

    @property
    def is_busy(self) -> bool:
        """Whether a node is being worked on, so that more may come."""
        return bool(self._taken)

    def waiting(self) -> list[Node]:
        with self._lock:
            return [node for *_, node in self._heap] + self._stack

    def put(self, node: Node) -> None:
        with self._lock:
            if self.is_full:
                self._stack.append(node)
            else:
                heapq.heappush(self._heap, (node.bound, next(self._order), node))
                self._bytes += node.nbytes

    def take(self, cutoff: float) -> Node | None:
        """A node below the cutoff, whose bound counts until it is `released`."""
        with self._lock:
            while self._stack or self._heap:
                if self._stack:
                    node = self._stack.pop()
                else:
                    node = heapq.heappop(self._heap)[2]
                    self._bytes -= node.nbytes
                if node.bound < cutoff:
                    self._taken[node] = node.bound
                    return node
        return None

    def improve(self, node: Node, bound: float) -> None:
        """Raise the bound of a node that was taken."""
        with self._lock:
            self._taken[node] = max(self._taken[node], bound)

    def release(self, node: Node, closed: bool = True) -> None:
        """Whatever is left of it has been put back. If it is not `closed`, its bound stays for good."""
        with self._lock:
            bound = self._taken.pop(node)
            self._abandoned = self._abandoned if closed else min(self._abandoned, bound)

    def _least_waiting(self) -> float:
        return min([math.inf, *(entry[0] for entry in self._heap[:1]), *(node.bound for node in self._stack)])
