"""The part of a territory problem that a model or a bound is about."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from partita.core.arrays import Floats, Ints, groups
from partita.core.graph import adjacency_matrix
from partita.problems.territory import TerritoryProblem
from partita.problems.territory.evaluation import center_and_cost
from partita.problems.territory.obstacles import size_limits


@dataclass(frozen=True, eq=False)
class Subproblem:
    """`p` territories over the `members` of a problem, with its targets. All arrays follow the members' order."""

    problem: TerritoryProblem
    members: Ints
    p: int

    @classmethod
    def in_spatial_order(cls, problem: TerritoryProblem) -> "Subproblem":
        return cls(problem, KDTree(problem.space.points, leafsize=8).indices, problem.p)

    @property
    def n(self) -> int:
        return len(self.members)

    @cached_property
    def graph(self) -> csr_array:
        return adjacency_matrix(self.problem.n, self.problem.edges)[self.members][:, self.members]

    @cached_property
    def neighbours(self) -> list[Ints]:
        return np.split(self.graph.indices, self.graph.indptr[1:-1])

    @cached_property
    def loads(self) -> Floats:
        return self.problem.loads[self.members]

    @cached_property
    def sizes(self) -> tuple[int, int]:
        return size_limits(self.loads, self.problem.limits, self.p)

    @cached_property
    def costs(self) -> Floats:
        """[unit, centre]: its term of a sum, or else the distance, which for `diameter` is the longer way's."""
        problem = self.problem
        distances = problem.space.distances(self.members, self.members)
        if problem.is_sum:
            return problem.weights[self.members, None] * distances**problem.power
        return np.maximum(distances, distances.T) if problem.objective == "diameter" else distances

    def costs_to(self, centers: Ints) -> Floats:
        """[centre, unit]: its term of a sum, for a few centres of a map whose whole table would not fit."""
        problem, members = self.problem, self.members
        return problem.weights[members] * problem.space.distances(members, members[centers]).T ** problem.power

    def terms(self, pairs: float) -> float:
        """About the number of coefficients in a model with so many (unit, centre) pairs."""
        per_pair = 8 + 2 * self.loads.shape[1] + self.graph.nnz / self.n
        per_pair += 10 * bool(self.problem.side_constraints)
        return pairs * (per_pair + (pairs / self.n if self.problem.objective == "diameter" else 0))

    def centers_and_costs(self, labels: Ints) -> tuple[Ints, Floats]:
        """Of each territory of a plan."""
        place = np.zeros(self.problem.n, dtype=np.int64)
        place[self.members] = np.arange(self.n)
        centers, costs = zip(
            *(center_and_cost(self.problem, self.members[part]) for part in groups(labels)), strict=True
        )
        return place[list(centers)], np.array(costs)

    def in_problem_order(self, labels: Ints) -> Ints:
        """For an instance of all units."""
        ordered = np.empty_like(labels)
        ordered[self.members] = labels
        return ordered
