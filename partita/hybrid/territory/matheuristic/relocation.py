"""New layouts: centres whose flow costs less than that of a good plan, and a first plan around them."""

from collections import deque

import numpy as np

from partita.core.arrays import Bools, Ints
from partita.core.budget import Run
from partita.heuristics.parallel import Task
from partita.heuristics.territory.annealing.redraw import Redraw
from partita.heuristics.territory.location_allocation.center_search import CenterSearch
from partita.hybrid.territory.matheuristic.neighbourhood import GAIN, Neighbourhoods, Outcomes
from partita.hybrid.territory.matheuristic.reallocation import rounded, with_new_borders

_TERRITORIES = 5, 24  # fewer have few layouts, and the search finds those
_KICKS = 15
_SWEEPS = 300
_SUGGESTIONS_KEPT = 16  # the latest: each takes some milliseconds to follow up


class Relocation:
    """Looks for better centres in large regions, under `median` or `inertia`."""

    def __init__(self, neighbourhoods: Neighbourhoods) -> None:
        self._neighbourhoods = neighbourhoods
        self._suggestions = deque[Ints](maxlen=_SUGGESTIONS_KEPT)

    def suggest(self, centers: Ints) -> None:
        """Keep centres for the whole map as a start, if it fits one region and its territories are all alike."""
        problem = self._neighbourhoods.search.problem
        if problem.p == self._neighbourhoods.largest and problem.demands is None:
            self._suggestions.append(centers)

    def task(self, run: Run) -> Task[Outcomes]:
        """Follow up the suggestions, or without any, kick the centres of one region."""
        rng, p = np.random.default_rng(run.seed), self._neighbourhoods.search.problem.p
        starts = [self._suggestions.popleft() for _ in range(len(self._suggestions))]
        part = self._neighbourhoods.draw(*((p, p) if starts else _TERRITORIES), rng)

        def relocate(stop: Bools) -> Outcomes:
            centers = CenterSearch.of_plan(part.units, part.labels, rng, stop)
            centers.descend()
            present = centers.value
            for start in starts:
                centers.try_from(start)
            centers.descend(0 if starts else _KICKS)
            if centers.value >= present * (1 - GAIN) or (labels := rounded(part.units, centers)) is None:
                return []
            found = with_new_borders(part.units, centers, labels, np.inf, run, rng)
            if found is None:
                found = Redraw(part.units, len(part.units.rate), _SWEEPS, rng, stop).reheated(labels)
            return part.outcomes(found)

        return relocate
