"""Annealing on single moves, with swaps where size limits block them."""

from typing import NamedTuple

import numpy as np

from partita.compiled import by_reference, entry, inlined, kernel
from partita.core.arrays import Bools, Floats, Ints
from partita.heuristics.rng import Stream, accepts, below
from partita.heuristics.segment.state import Customers, Segments, move, price

_LONGEST_SLEEP = 6  # sweeps
_MOST_DESCENTS = 200


class Memory(NamedTuple):
    asleep: Ints  # [customer]: the sweeps for which it is passed over, since it is far from moving
    willing: Ints  # [source, target]: who was lately seen to lose least by that move, or −1
    loss: Floats  # [source, target]


def new_memory(n: int, p: int) -> Memory:
    return Memory(np.zeros(n, np.int64), np.full((p, p), -1), np.zeros((p, p)))


@entry
def anneal(
    customers: Customers, state: Segments, memory: Memory, sweeps: int, hot: float, cold: float, grain: float,
    stream: Stream, stop: Bools,
) -> None:  # fmt: skip
    """Cool from `hot` to `cold`, and then descend. `grain` is the usual cost of a pair within a segment.

    Sizes beyond the limits are fined, ever more heavily. They are always put right, even when the time is up.
    """
    customers = by_reference(customers)
    state = by_reference(state)
    memory = by_reference(memory)
    fine, quiet, sweep = grain, 0, 0
    while True:
        beyond = 0
        for size in state.size:
            beyond += _excess(customers, size)
        over = stop[0] or quiet > 1 or sweep > sweeps + _MOST_DESCENTS
        if over and not beyond:
            return
        cooling = sweep < sweeps and not over
        temperature = hot * (cold / hot) ** (sweep / sweeps) if cooling else 0.0
        fine = min(fine * (10 if over else 1.3), 1e15 * grain) if beyond else fine
        wake = over or quiet == 1
        moves = _sweep(customers, state, memory, temperature, fine, grain, wake, stream, stop, over)
        quiet = 0 if moves or cooling else quiet + 1
        sweep += 1


@inlined
def _excess(customers: Customers, size: int) -> int:
    return max(0, size - customers.most) + max(0, customers.least - size)


@kernel
def _sweep(
    customers: Customers, state: Segments, memory: Memory, temperature: float, fine: float, grain: float, wake: bool,
    stream: Stream, stop: Bools, must_finish: bool,
) -> int:  # fmt: skip
    """Offer each customer its best other segment. Returns how many moved."""
    n = len(state.label)
    p = len(state.size)
    cost = state.cost
    moves = 0
    limited = customers.least > 1 or customers.most <= n - p
    customer = below(stream, n)
    sleepy = 5 * temperature + 3 * grain
    for _ in range(n if p > 1 else 0):
        customer = customer + 1 if customer + 1 < n else 0
        memory.asleep[customer] -= 1
        source = state.label[customer]
        if memory.asleep[customer] >= 0 and not wake:
            continue
        if stop[0] and not must_finish:
            break
        price(customers, state, customer)
        own, cost[source], wanted = cost[source], np.inf, 0
        for segment in range(p):
            wanted = segment if cost[segment] < cost[wanted] else wanted
        target, change = wanted, cost[wanted] - own
        memory.asleep[customer] = int(min(max(change, 0.0) / sleepy, _LONGEST_SLEEP))
        if limited:
            target, change = _with_fines(customers, state, memory, customer, own, fine)
        if state.size[source] > 1 and accepts(stream, change + 1e-7 * grain, temperature):
            move(customers, state, customer, target)
            moves += 1
        elif limited and cost[wanted] - own < temperature:
            moves += _swap(customers, state, memory, customer, wanted, cost[wanted] - own, temperature, grain, stream)
    return moves


@kernel
def _with_fines(
    customers: Customers, state: Segments, memory: Memory, customer: int, own: float, fine: float
) -> tuple[int, float]:
    """The best move when sizes count. The customer is also noted as a partner for swaps."""
    source, best, chosen = state.label[customer], np.inf, 0
    leaving = _excess(customers, state.size[source] - 1) - _excess(customers, state.size[source])
    for target in range(len(state.size)):
        loss, other = state.cost[target] - own, memory.willing[source, target]
        if other < 0 or other == customer or state.label[other] != source or loss < memory.loss[source, target]:
            memory.willing[source, target], memory.loss[source, target] = customer, loss
        change = loss + fine * (
            leaving + _excess(customers, state.size[target] + 1) - _excess(customers, state.size[target])
        )
        if change < best:
            best, chosen = change, target
    return chosen, best


@kernel
def _swap(
    customers: Customers, state: Segments, memory: Memory, customer: int, target: int, loss: float, temperature: float,
    grain: float, stream: Stream,
) -> bool:  # fmt: skip
    source = state.label[customer]
    other = memory.willing[target, source]
    if other < 0 or state.label[other] != target or loss + memory.loss[target, source] > 4 * grain + temperature:
        return False
    move(customers, state, customer, target)
    price(customers, state, other)
    swapped = accepts(stream, loss + state.cost[source] - state.cost[target] + 1e-7 * grain, temperature)
    move(customers, state, other if swapped else customer, source)
    return swapped
