"""The modified p-means of Huerta-Muñoz, Ríos-Mercado and Ruiz (2017): Pseudocode 2."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from partita.compiled import entry
from partita.core.arrays import Floats, Ints
from partita.core.budget import Run
from partita.core.errors import InputError
from partita.core.parameters import Parameters, parameter
from partita.heuristics.segment.state import Customers, by_matrix
from partita.problems.base import Answer
from partita.problems.segment import SegmentProblem

_MOST_STEPS = 100  # of p-means, in case ties make it cycle


@dataclass(frozen=True)
class MPMParameters(Parameters):
    """Of `mpm`, and of the start that it gives `vns` and `igacs`."""

    strategy: str = parameter(
        "auto",
        "Centroids far apart by 1: distance, 2: least cost, 3: summed cost. auto is 1, or 2 for categories alone.",
        choices=("auto", "1", "2", "3"),
    )
    beta: float = parameter(0.2, "The width of the candidate list: 0 is greedy, and 1 is random.", most=1)
    starts: int = parameter(50, "How often centroids are drawn.", least=1)


def mpm(problem: SegmentProblem, run: Run, parameters: MPMParameters) -> Answer:
    """Draw p centroids far apart by GRASP, run p-means on medoids from them, and keep the best of many starts."""
    labels, starts = best_start(
        problem, by_matrix(problem), run, parameters, run.budget.iterations or parameters.starts
    )
    return Answer(labels, details={"iterations": starts})


def best_start(
    problem: SegmentProblem, customers: Customers, run: Run, parameters: MPMParameters, starts: int
) -> tuple[Ints, int]:
    """The best labels, and the number of starts that there was time for. `customers` come from `by_matrix`."""
    if problem.min_size > 1 or problem.max_size is not None:
        raise InputError("The published methods know no limits on sizes. Use --method auto, heuristic or exact.")
    if customers.matrix.shape != (problem.n, problem.n):
        raise ValueError("p-means needs the cost of every pair.")
    grasp = _Grasp(problem, customers.matrix, parameters)
    rng = np.random.default_rng(run.seed)
    least = np.inf
    best = np.zeros(problem.n, np.int64)
    done = 0
    while not done or (done < starts and not run.budget.exhausted()):
        labels, done = np.zeros_like(best), done + 1
        if (value := _p_medoids(customers.matrix, grasp.centroids(rng), labels)) < least:
            least, best = value, labels
            run.budget.monitor.report("p-means", value)
    return best, done


class _Grasp:
    """The greedy randomised choice of centroids, by the paper's strategies 1 to 3."""

    def __init__(self, problem: SegmentProblem, matrix: Floats, parameters: MPMParameters) -> None:
        self.p = problem.p
        self.beta = parameters.beta
        self.strategy = parameters.strategy
        space = problem.space
        if self.strategy == "auto":
            only_categories = all(term.kind == "category" for term in problem.terms if term.weight)
            self.strategy = "2" if space is None or only_categories else "1"
        self.row: Callable[[int], Floats] = matrix.__getitem__
        if self.strategy == "1":
            if space is None:
                raise InputError("Strategy 1 needs a location. Use --set strategy=2 or 3.")
            everybody = np.arange(problem.n)
            self.row = lambda at: space.distances(everybody[at : at + 1], everybody)[0]
        self.farthest = np.array([self.row(at).max() for at in range(problem.n)])

    def centroids(self, rng: np.random.Generator) -> Ints:
        """A pair that is nearly the farthest apart, and then each time one nearly the farthest from those chosen."""
        far = (1 - self.beta) * self.farthest.max()
        chosen = [int(rng.choice(np.flatnonzero(self.farthest >= far)))]
        merit = self.row(chosen[0]).astype(float)
        while len(chosen) < self.p:
            merit[chosen] = np.nan
            if len(chosen) > 1:
                far = np.nanmax(merit) - self.beta * (np.nanmax(merit) - np.nanmin(merit))
            chosen.append(int(rng.choice(np.flatnonzero(merit >= min(far, np.nanmax(merit))))))
            merit = (np.add if self.strategy == "3" else np.minimum)(merit, self.row(chosen[-1]))
        return np.array(chosen)


@entry
def _p_medoids(matrix: Floats, centroids: Ints, labels: Ints) -> float:
    """Assign to the nearest centroid, and move each centroid to its segment's most central member, until none moves."""
    n, value = len(labels), 0.0
    nearest = np.empty(n, np.float32)
    members = np.empty(n, np.int64)
    for _ in range(_MOST_STEPS):
        for segment in range(len(centroids)):
            for customer in range(n):
                if not segment or matrix[centroids[segment], customer] < nearest[customer]:
                    labels[customer], nearest[customer] = segment, matrix[centroids[segment], customer]
        for segment in range(len(centroids)):
            labels[centroids[segment]] = segment
        value, moved = 0.0, False
        for segment in range(len(centroids)):
            size, least, before = 0, np.inf, centroids[segment]
            for customer in range(n):
                members[size], size = customer, size + (labels[customer] == segment)
            for member in members[:size]:
                row, cost = matrix[member], 0.0
                for other in members[:size]:
                    cost += row[other]
                value += cost / 2
                if cost < least or (cost == least and member == before):
                    least, centroids[segment] = cost, member
            moved |= centroids[segment] != before
        if not moved:
            break
    return value
