"""Sharing a run's time and cores between a search and a proof."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from partita.core.budget import Run


def alongside(run: Run, prove: Callable[[Run], object], search: Callable[[Run], object], share: float = 1.0) -> None:
    """Run `prove` on one core for up to `share` of the time, and `search` on the others for as long as that lasts.

    On one core the proof gets half that share, alone. In a repeatable run it also runs alone.
    """
    if run.threads == 1 or run.repeatable:
        prove(run.part(share / 2) if run.budget.seconds < math.inf else run)
        return
    over = threading.Event()
    with ThreadPoolExecutor(1) as pool:
        proof = pool.submit(prove, run.part(share).until(over))
        proof.add_done_callback(lambda _: over.set())
        try:
            search(replace(run.until(over), threads=run.threads - 1).part())
            proof.result()
        finally:
            over.set()
