"""Giving each second of each thread to whatever is closing the gap.

Time passes in turns that grow longer. A free thread goes to the strategy that is furthest behind its claim, as in
deficit round robin (Shreedhar and Varghese, 1996). A claim is a fixed part, since a proof may be near while nothing
shows, and a part for how fast the strategy has lately narrowed the gap.
"""

import math
import threading
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace

from partita.core.budget import Run
from partita.hybrid.incumbent import Incumbent

_SHORTEST_TURN = 0.25  # seconds
_TURN = 0.3  # of the time so far: a search needs long turns, for its longest steps
_MEMORY = 0.3  # the weight of a strategy's earlier turns in its rate
_WORTH_OF_A_PLAN = 5.0  # a better answer is worth more to its user than a bound that is better by as much
_NOTABLE = 0.05  # of the gap, in as much time again: a slower gain earns less than half of what a fast one does
_POLL_SECONDS = 0.05


@dataclass(eq=False)
class Strategy:
    """A resumable way to improve the answer or the bound."""

    run: Callable[[Run], object]
    """Works for a turn. It may overrun with a step that cannot be resumed, and then has less of the later turns."""
    claim: Callable[[], float]
    """Its fixed claim, about 1 for what is likely to settle the matter. While that is 0, it gets nothing."""
    is_primal: bool = False
    """Whether it works on the answer."""
    parallel: bool = False
    """Whether `run` makes use of several threads."""
    reentrant: bool = False
    """Whether several calls may be under way at once, with one thread each."""
    credit: float = 0.0
    gain: float = 0.0
    seconds: float = 0.0

    @property
    def rate(self) -> float:
        return self.gain / self.seconds if self.seconds else 0.0

    def after(self, condition: Callable[[], bool]) -> "Strategy":
        """The same, with no claim until the condition holds."""
        return replace(self, claim=lambda: self.claim() if condition() else 0.0)


def schedule(strategies: Sequence[Strategy], incumbent: Incumbent, run: Run) -> None:
    """Run the strategies until the matter is settled, the time is up, or none has a claim. Ties go to the first."""
    over, turn_over = threading.Event(), threading.Event()
    run = run.until(incumbent.settled).until(over)
    turn, running = run.part(0.0, at_most=0.0), dict[Future[None], tuple[Strategy, int]]()
    with ThreadPoolExecutor(run.threads, "strategy") as pool:
        try:
            while not run.budget.exhausted():
                if turn.budget.remaining < _POLL_SECONDS:
                    turn_over = threading.Event()
                    turn = _next_turn(run).until(turn_over)
                free = run.threads - sum(threads for _, threads in running.values())
                busy = {strategy for strategy, _ in running.values()}
                for strategy, threads in _share_out(strategies, busy, free, incumbent, turn):
                    call = replace(turn, threads=threads).part()
                    running[pool.submit(_take_turn, strategy, incumbent, call)] = strategy, threads
                    free -= threads
                if not running:
                    return
                ended = wait(running, _POLL_SECONDS, FIRST_COMPLETED).done
                for future in ended:
                    del running[future]
                    future.result()
                if free and not ended and any(strategy.parallel for strategy in busy):
                    turn_over.set()  # so that it starts again, with the threads that nothing else wants
        finally:
            over.set()
    for future in running:
        future.result()


def _next_turn(run: Run) -> Run:
    """No turn is left so short that it is of no use."""
    seconds = max(_SHORTEST_TURN, _TURN * run.budget.elapsed)
    return run.part(at_most=seconds if run.budget.remaining > 1.5 * seconds else math.inf)


def _share_out(
    strategies: Sequence[Strategy], busy: set[Strategy], free: int, incumbent: Incumbent, turn: Run
) -> list[tuple[Strategy, int]]:
    """The calls to make, with their threads. Each is charged for the rest of the turn."""
    claims = {strategy: claim for strategy in strategies if free and (claim := strategy.claim())}
    gap = incumbent.value - incumbent.bound if incumbent.groups is not None else 0.0
    notable = _NOTABLE * gap / max(turn.budget.monitor.clock(), _SHORTEST_TURN)
    rates = sum(strategy.rate for strategy in claims) + notable or 1.0
    claims = {strategy: claim + strategy.rate / rates for strategy, claim in claims.items()}
    given, seconds = Counter[Strategy](), turn.budget.remaining
    for _ in range(free):
        able = [one for one in claims if one.reentrant or (one not in busy and (one.parallel or not given[one]))]
        if not able:
            break
        for strategy, claim in claims.items():
            strategy.credit = min(strategy.credit, 2 * seconds) + seconds * claim / sum(claims.values())
        chosen = max(able, key=lambda strategy: strategy.credit)
        chosen.credit -= seconds
        given[chosen] += 1
    calls = [(strategy, threads) for strategy, threads in given.items() if not strategy.reentrant]
    return calls + [(strategy, 1) for strategy in given.elements() if strategy.reentrant]


def _take_turn(strategy: Strategy, incumbent: Incumbent, turn: Run) -> None:
    value, bound = incumbent.value, incumbent.bound
    strategy.run(turn)
    gain = _WORTH_OF_A_PLAN * (value - incumbent.value) if strategy.is_primal else incumbent.bound - bound
    strategy.gain = _MEMORY * strategy.gain + (gain if math.isfinite(gain) else 0.0)
    strategy.seconds = _MEMORY * strategy.seconds + turn.budget.elapsed * turn.threads
    strategy.credit += (turn.budget.seconds - turn.budget.elapsed) * turn.threads
