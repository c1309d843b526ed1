"""A road network: straight segments between points on the globe, each with its minutes in both directions."""

from dataclasses import dataclass

import numpy as np

from partita.core.arrays import Bools, Floats, Ints
from partita.instances.paths import Arcs


@dataclass(frozen=True, eq=False)
class Network:
    points: Floats
    """[node, axis], in km from the middle of the Earth, as `Space.points` has them."""
    ends: Ints
    """[segment, (tail, head)]."""
    minutes: Floats
    """[segment, (forward, backward)]. Infinite against a one-way street."""
    can_stop: Bools
    """By segment: whether a unit beside it can be reached from it."""

    def arcs(self) -> Arcs:
        allowed = np.isfinite(self.minutes)
        return Arcs(len(self.points), self.ends[allowed], self.ends[:, ::-1][allowed], self.minutes[allowed])

    def cut(self, segments: Ints, shares: Floats) -> tuple["Network", Ints]:
        """The network with a node so far along each of the `segments`, and those nodes. One place gets one node."""
        nodes = self.ends[segments, (shares == 1).astype(int)]
        inside = (shares > 0) & (shares < 1)
        places, place = np.unique(np.column_stack([segments, shares])[inside], axis=0, return_inverse=True)
        nodes[inside] = len(self.points) + place.ravel()
        segment, share = places[:, 0].astype(np.int64), places[:, 1]
        new = len(self.points) + np.arange(len(places))
        tail, head = self.ends[segment].T
        first, last = np.diff(segment, prepend=-1) != 0, np.diff(segment, append=-1) != 0

        # A piece leads up to each new node, and one more from the last on a segment to that segment's head.
        pieces = np.vstack([np.column_stack([np.where(first, tail, new - 1), new]), np.column_stack([new, head])[last]])
        parts = np.append(share - np.where(first, 0, np.roll(share, 1)), 1 - share[last])
        whole = np.append(segment, segment[last])
        network = Network(
            np.vstack([self.points, self.points[tail] + share[:, None] * (self.points[head] - self.points[tail])]),
            np.vstack([np.delete(self.ends, segment, axis=0), pieces]),
            np.vstack([np.delete(self.minutes, segment, axis=0), self.minutes[whole] * parts[:, None]]),
            np.append(np.delete(self.can_stop, segment), self.can_stop[whole]),
        )
        return network, nodes
