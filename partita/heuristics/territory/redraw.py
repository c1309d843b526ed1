"""The three ways to redraw some territories: from nothing, by warming up what is there, and by recolouring it."""

from dataclasses import dataclass

import numpy as np

from partita.heuristics.chance import new_stream
from partita.heuristics.territory.anneal import anneal
from partita.heuristics.territory.layout import lay_out, reconnect
from partita.heuristics.territory.recolor import recolor
from partita.heuristics.territory.schedule import Schedule, draw_schedule, log_uniform, polishing, restoring
from partita.heuristics.territory.score import Scored, score
from partita.heuristics.territory.units import INERTIA, Units
from partita.problems.arrays import Bools, Ints

_RECOLOR_STEPS = 15_000


@dataclass(frozen=True, eq=False)
class Redraw:
    """One task of the search: `p` territories over `units`, in about `sweeps` sweeps. It owns its random numbers."""

    units: Units
    p: int
    sweeps: int
    rng: np.random.Generator
    stop: Bools

    def afresh(self, part: Ints, quota: Ints) -> Scored:
        labels = lay_out(self.units, part, quota, new_stream(self.rng))
        return self._annealed(labels, draw_schedule(self.rng, self.sweeps, fresh=True))

    def reheated(self, labels: Ints) -> Scored:
        return self._annealed(labels, draw_schedule(self.rng, self.sweeps, fresh=False))

    def recolored(self, labels: Ints, stages: int) -> Scored:
        """Narrow the diameter in small stages until one fails, then make the plan valid again."""
        stream, diameter = new_stream(self.rng), self._diameter(labels)
        stride = 1 - log_uniform(self.rng, 1e-4, 5e-3)
        for _ in range(stages):
            narrower = recolor(self.units, labels, self.p, diameter * stride, _RECOLOR_STEPS, stream, self.stop)
            if narrower is None:
                break
            labels, diameter = narrower, self._diameter(narrower)
        labels = reconnect(self.units, labels.copy(), self.p)
        return self._annealed(labels, restoring(self.sweeps, diameter * (1 + 1e-5)))

    def _diameter(self, labels: Ints) -> float:
        return float(score(self.units, labels, self.p).cost.max())

    def _annealed(self, labels: Ints, schedule: Schedule) -> Scored:
        stream = new_stream(self.rng)
        labels, balanced = anneal(self.units, labels, self.p, schedule, stream, self.stop)
        if balanced and self.units.objective <= INERTIA:
            labels, _ = anneal(self.units, labels, self.p, polishing(schedule), stream, self.stop)
        return score(self.units, labels, self.p)
