"""SSPMO, a scatter tabu search (Molina, Martí and Caballero, 2007).

Its first phase, MOAMP, links tabu searches on each objective and on compromises between them. Its second combines
pairs from a reference set, and improves each child by a tabu search. The objectives and moves are those with which
Salazar-Aguilar, Ríos-Mercado, González-Velarde and Molina (2012) adapt it; docs/front.md says what they leave open.
"""

from dataclasses import dataclass
from itertools import combinations

import moocore
import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from partita.compiled import by_reference, entry, inlined
from partita.core.arrays import Bools, Floats, Ints
from partita.core.budget import Run
from partita.core.parameters import Parameters, parameter
from partita.heuristics.front.data import FrontData, check_plans, front_data
from partita.heuristics.front.objectives import OBJECTIVES, measure, measure_all, valid_front
from partita.heuristics.front.operators import MOVES, around, mutate
from partita.heuristics.rng import Stream, below, new_stream
from partita.problems.base import Answer
from partita.problems.front import FrontProblem

_NEIGHBOURS = 12  # per step: about three of each move, since each is measured from scratch
_COMPROMISES = 10  # searches under random weights, to fill in between the best plans of each objective
_BLENDS = (-1 / 3, 1 / 3, 2 / 3, 4 / 3)  # the paper asks for four children: two between the parents, and two beyond
_NEAREST = 3  # crowding is the distance to so many nearest plans, itself among them
_SURE_PLACE = 10  # more than any such distance, so that valid plans and the best in each objective stay
_TABU_ONE_IN = 3  # at most a third of the units is tabu, so that a small map still has moves


@dataclass(frozen=True)
class SSPMOParameters(Parameters):
    updates: int = parameter(10, "The most updates of the reference set, unless --iterations says so.", least=1)
    tenure: int = parameter(55, "For how many steps a move is tabu.", least=1)
    threshold: float = parameter(0.05, "It stops when new plans are, on average, this near to those used.", most=1)
    archive: int = parameter(100, "The most non-dominated plans that are kept.", least=8, most=5000)
    combined: int = parameter(8, "The size of the reference set.", least=2)
    steps: int = parameter(100, "The length of one tabu search.", least=1, most=10_000)


def sspmo(problem: FrontProblem, run: Run, parameters: SSPMOParameters) -> Answer:
    """MOAMP, and then updates of the reference set until its plans lie too near to those already combined."""
    if problem.base.is_trivial:
        return Answer(np.arange(problem.n))
    with run.budget.alarm() as stop:
        search = _Search(problem, parameters, run.seed, stop)
        done = 0
        search.moamp()
        while (
            done < (run.budget.iterations or parameters.updates)
            and not stop[0]
            and (reference := search.reference_set())
        ):
            done += 1
            run.budget.monitor.report(f"update {done}")
            for first, second in combinations(reference, 2):
                if stop[0]:
                    break
                for centers in search.blends(first, second):
                    search.compromise(search.plan_around(centers))
    return valid_front(search.plans, search.objectives).answer(iterations=done)


class _Search:
    def __init__(self, problem: FrontProblem, parameters: SSPMOParameters, seed: int, stop: Bools) -> None:
        self.problem = problem
        self.parameters = parameters
        self.stop = stop
        self.data = front_data(problem)
        self.rng = np.random.default_rng(seed)
        self.tree = KDTree(problem.base.space.points)
        self.plans: Ints = np.zeros((0, problem.n), np.int64)
        self.objectives: Floats = np.zeros((0, OBJECTIVES))
        self.used, self._stream = self.objectives, new_stream(self.rng)

    def moamp(self) -> None:
        """Relinked tabu searches: on each objective and the first again, on compromises, and around what is kept."""
        plan = self.plan_around(self.rng.choice(self.problem.n, self.problem.p, replace=False))
        for objective in (*range(OBJECTIVES), 0):
            plan = self._tabu(plan, np.eye(OBJECTIVES)[objective], np.zeros(OBJECTIVES))
        for _ in range(_COMPROMISES):
            plan = self.compromise(plan)
        for plan in self.plans:
            self.compromise(plan)

    def compromise(self, plan: Ints) -> Ints:
        """A search on the L∞ distance to the ideal point, under random weights."""
        weights = self.rng.dirichlet(np.ones(OBJECTIVES)) / self._spans()
        return self._tabu(plan, weights, self.objectives.min(axis=0))

    def reference_set(self) -> list[Ints]:
        """The best in each objective, and then those farthest from all used so far. Empty once few are far enough."""
        chosen: list[int] = []
        while len(chosen) < self.parameters.combined:
            far = cdist(self.objectives / self._spans(), self.used / self._spans(), "chebyshev").min(axis=1, initial=1)
            eligible = np.flatnonzero(far > (0 if len(chosen) < OBJECTIVES else self.rng.random(len(far))))
            if not len(eligible) or (not chosen and far[eligible].mean() < self.parameters.threshold):
                break
            merit = -self.objectives[eligible, len(chosen)] if len(chosen) < OBJECTIVES else far[eligible]
            chosen.append(eligible[merit.argmax()])
            self.used = np.vstack([self.used, self.objectives[chosen[-1]]])
        return list(self.plans[chosen])

    def blends(self, first: Ints, second: Ints) -> list[Ints]:
        """Four sets of centres on the lines through the parents' matched centres."""
        centers = np.zeros((2, self.problem.p), np.int64)
        measure_all(self.data, np.array([first, second]), centers, np.zeros((2, OBJECTIVES)))
        ours, theirs = self.tree.data[centers]
        theirs = theirs[linear_sum_assignment(cdist(ours, theirs))[1]]
        return [self.tree.query(ours + blend * (theirs - ours))[1] for blend in _BLENDS]

    def plan_around(self, centers: Ints) -> Ints:
        around(self.data, np.array([centers], np.int64), plans := np.zeros((1, self.problem.n), np.int64), self._stream)
        return plans[0]

    def _spans(self) -> Floats:
        return np.where((spans := np.ptp(self.objectives, axis=0)) > 0, spans, 1)

    def _tabu(self, plan: Ints, weights: Floats, ideal: Floats) -> Ints:
        """Every plan visited may enter the archive. Returns the best."""
        check_plans(self.data, plan[None])
        plans = np.tile(plan, (self.parameters.steps + 1, 1))
        objectives = np.zeros((self.parameters.steps + 1, OBJECTIVES))
        steps = _tabu_search(
            self.data,
            plans,
            objectives,
            self.problem.p,
            weights,
            ideal,
            self.parameters.tenure,
            self._stream,
            self.stop,
        )
        self._keep(np.vstack([self.plans, plans[:steps]]), np.vstack([self.objectives, objectives[:steps]]))
        return plans[(weights * (objectives[:steps] - ideal)).max(axis=1).argmin()]

    def _keep(self, plans: Ints, objectives: Floats) -> None:
        """If too many are not dominated, the valid ones stay, and of the others those least crowded."""
        kept = np.flatnonzero(moocore.is_nondominated(objectives))
        scaled = objectives[kept] / np.maximum(np.ptp(objectives[kept], axis=0), 1e-12)
        room = np.sort(cdist(scaled, scaled), axis=1)[:, :_NEAREST].sum(axis=1) + _SURE_PLACE * ~objectives[
            kept, 2:
        ].any(axis=1)
        room[scaled.argmin(axis=0)] += _SURE_PLACE
        kept = kept[np.argsort(-room, kind="stable")[: self.parameters.archive]]
        self.plans, self.objectives = plans[kept], objectives[kept]


@entry
def _tabu_search(
    data: FrontData,
    plans: Ints,
    objectives: Floats,
    p: int,
    weights: Floats,
    ideal: Floats,
    tenure: int,
    stream: Stream,
    stop: Bools,
) -> int:
    """Each step takes the best of some random neighbours that are not tabu. Returns the number of plans visited."""
    data, n = by_reference(data), plans.shape[1]
    centers = np.zeros((3, p), np.int64)  # of the present plan, of a trial, and of the best trial
    trial = np.zeros(n, np.int64)
    figures = np.zeros(OBJECTIVES)
    tabu_until = np.zeros(n, np.int64)
    measure(data, plans[0], centers[0], objectives[0])
    for step in range(1, len(plans)):
        least, moved = np.inf, -1
        for neighbour in range(_NEIGHBOURS + 1):  # the last stays where it is, should all the others be tabu
            _copy(plans[step - 1], trial)
            _copy(centers[0], centers[1])
            unit = mutate(data, trial, centers[1], 1 + below(stream, MOVES), stream) if neighbour < _NEIGHBOURS else -1
            if (unit >= 0 and tabu_until[unit] <= step) or (neighbour == _NEIGHBOURS and moved < 0):
                measure(data, trial, centers[1], figures)
                value = _distance(figures, weights, ideal)
                if value < least:
                    least, moved = value, unit
                    _copy(trial, plans[step])
                    _copy(centers[1], centers[2])
                    _copy(figures, objectives[step])
        tabu_until[moved] = step + min(tenure, n // _TABU_ONE_IN)
        _copy(centers[2], centers[0])
        if stop[0]:
            return step + 1
    return len(plans)


@inlined
def _distance(figures: Floats, weights: Floats, ideal: Floats) -> float:
    """The weighted Chebyshev distance from the ideal point."""
    largest = -np.inf
    for at in range(len(figures)):
        largest = max(largest, weights[at] * (figures[at] - ideal[at]))
    return largest


@inlined
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    for at in range(len(source)):
        target[at] = source[at]
