"""What one thread does with a segmentation: start it, anneal it, and move whole segments."""

import numpy as np

from partita.core.arrays import Bools, Ints
from partita.heuristics.rng import new_stream
from partita.heuristics.segment.anneal import anneal, new_memory
from partita.heuristics.segment.state import (
    CHEAPEST,
    Customers,
    Segments,
    all_costs,
    empty_segments,
    put,
    segment_costs,
)

_COLD = 0.03  # in grains, the usual cost of a pair within a segment


class Walker:
    def __init__(self, customers: Customers, rng: np.random.Generator, stop: Bools) -> None:
        self.customers = customers
        self.rng = rng
        self.stop = stop
        self._stream = new_stream(rng)

    def fresh(self, p: int, sweeps: int) -> Segments:
        """Seed each segment with a customer unlike the seeds so far, add the others greedily, and anneal."""
        n, rng = len(self.customers.square), self.rng
        state = empty_segments(self.customers, p)
        nearest = np.full(n, np.inf)
        for segment in range(p):
            odds = (
                np.where(state.label < 0, np.clip(nearest, 1e-300, 1e300), 0)
                if segment and p <= 100
                else state.label < 0
            )
            put(self.customers, state, rng.choice(n, 1, p=odds / odds.sum()), segment)
            if p <= 100:
                nearest = np.minimum(nearest, all_costs(self.customers, state)[:, segment])
        put(self.customers, state, rng.permutation(np.flatnonzero(state.label < 0)), CHEAPEST)
        self.settle(state, sweeps, heat=np.exp(rng.uniform(np.log(0.02), np.log(0.2))))
        return state

    def settle(self, state: Segments, sweeps: int, heat: float) -> float:
        """Anneal from `heat` times a customer's usual cost. Returns the value reached."""
        n, p = len(state.label), len(state.size)
        pairs = max(1, int(state.size @ (state.size - 1)) // 2)
        grain = float(segment_costs(state).sum()) / pairs or 1e-9 * (float(self.customers.square.max()) or 1.0)
        hot = grain * max(heat * n / p, 0.3)
        anneal(self.customers, state, new_memory(n, p), sweeps, hot, _COLD * grain, grain, self._stream, self.stop)
        return float(segment_costs(state).sum())

    def kicked(self, state: Segments, kicks: int) -> Segments:
        """Move whole segments, and keep each move that ends better."""
        value = float(segment_costs(state).sum())
        for _ in range(kicks if len(state.size) > 1 else 0):
            if self.stop[0] or not value:
                break
            self._relocate(other := state.copy())
            reached = self.settle(other, 0, 0)
            if value * (1 - 1e-9) < reached < value * 1.002:
                reached = self.settle(other, 25, 0.01)
            if reached < value:
                state, value = other, reached
        return state

    def _relocate(self, state: Segments) -> None:
        """Dissolve one segment into the others, and use it to split a dear one, or to gather around one customer."""
        customers = self.customers
        rng = self.rng
        p = len(state.size)
        dissolved = int(rng.integers(p))
        costs = segment_costs(state)
        members = np.flatnonzero(state.label == dissolved)
        prices = all_costs(customers, state)
        prices[:, dissolved], costs[dissolved] = np.inf, 0
        if rng.random() < 0.25:  # a merger: all go the same way
            put(customers, state, members, int(np.argmin(prices[members].sum(axis=0) * rng.uniform(1, 1.5, p))))
        else:
            put(customers, state, members, prices[members].argmin(axis=1))
        odds = (segment_costs(state) + 1e-300) * (state.size > 1)
        split = np.flatnonzero(state.label == rng.choice(p, p=odds / odds.sum()))
        put(customers, state, rng.choice(split, 1), dissolved)
        put(customers, state, self._followers(state, split, dissolved), dissolved)

    def _followers(self, state: Segments, split: Ints, segment: int) -> Ints:
        """Those of `split` who are drawn most to the one member of `segment`, against their own segment."""
        others = split[state.label[split] != segment]
        prices = all_costs(self.customers, state)[others]
        source = state.label[others[0]]
        pull = prices[:, segment] - prices[:, source] / state.size[source]
        return others[np.argsort(pull, kind="stable")[: int(len(others) * self.rng.uniform(0.2, 0.5))]]
