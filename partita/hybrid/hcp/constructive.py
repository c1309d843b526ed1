"""The constructive heuristic of Santi, Aloise and Blanchard (2016): Algorithm 1."""

import numpy as np

from partita.core.arrays import Ints
from partita.core.budget import Run
from partita.hybrid.hcp.pmedian_oracle import searched
from partita.models.memory import require_room
from partita.problems.base import Answer
from partita.problems.hcp import HCPProblem

_PAIRS_PER_COEFFICIENT = 20  # the tables of so many pairs of people take the memory of one coefficient of a model


def constructive(problem: HCPProblem, run: Run) -> Answer:
    """Group the people by their matrices, and then cluster the objects for each group."""
    rng = np.random.default_rng(run.seed)
    groups = similar_people(problem, rng)
    parts = [groups == group for group in range(problem.groups)]
    return Answer(groups, rest=np.array([searched(problem.pooled(at), problem.medians_for(at), rng) for at in parts]))


def similar_people(problem: HCPProblem, rng: np.random.Generator) -> Ints:
    """p-median on the Frobenius distances between the people's matrices."""
    require_room(problem.n**2 / _PAIRS_PER_COEFFICIENT)
    flat = problem.matrices.reshape(problem.n, -1)
    squares = np.einsum("ij,ij->i", flat, flat)
    distances = np.sqrt(np.maximum(squares[:, None] + squares - 2 * flat @ flat.T, 0))
    return np.unique(searched(distances, problem.groups, rng), return_inverse=True)[1]
