"""A problem's units as points, among which clusters can be sought."""

import numpy as np
from scipy.sparse import csr_array, hstack

from partita.core.arrays import Floats, Ints
from partita.problems.base import Problem
from partita.problems.hcp import HCPProblem
from partita.problems.pmedian import PMedianProblem
from partita.problems.segment import LOCATION, SegmentProblem
from partita.results.number.separation import Cloud

_MOST_UNITS = 2000  # of a larger problem, a sample stands for all
_MOST_COLUMNS = 300  # those that vary most. The work grows with the square of this.
_MOST_SITES = 50  # the distances to so many tell where a unit is


def cloud_of(problem: Problem) -> tuple[Ints, Cloud] | None:
    """Some units, always the same, with their points. None if the problem's groups are not meant to be clusters."""
    units = _sample(problem.n, _MOST_UNITS)
    if isinstance(problem, SegmentProblem):
        return units, _customers(problem, units)
    if isinstance(problem, HCPProblem):
        return units, _people(problem, units)
    if isinstance(problem, PMedianProblem):
        return units, _places(problem, units)
    return None


def _customers(problem: SegmentProblem, units: Ints) -> Cloud:
    """Each term has the share of the squared distances that it has of the objective. A category is a trait."""
    terms = [term for term in problem.terms if term.weight]
    blocks = []
    for term in terms:
        if term.kind == LOCATION and problem.space is not None:
            places = problem.space.points[units]
            mean_cost = term.sums(problem.space, units, units).mean() / len(units)
            blocks.append(csr_array(places * (mean_cost / (2 * places.var(axis=0).sum() or 1.0)) ** 0.5))
        else:
            blocks.append(term.factor**0.5 * term.values[units])
    values = csr_array(hstack(blocks, format="csr"))
    term_of = np.repeat(np.arange(len(terms)), [block.shape[1] for block in blocks])
    columns = _most_varied(values.power(2).mean(axis=0) - values.mean(axis=0) ** 2)
    points = values[:, columns].toarray()
    traits = term_of[columns] == np.flatnonzero([term.kind == "category" for term in terms])[:, None]
    return Cloud(points, np.where(traits.any(axis=0), 0, _steps(points)), traits)


def _people(problem: HCPProblem, units: Ints) -> Cloud:
    """A column for each pair of objects. An object is a trait, since anybody may slip on one."""
    first, second = np.triu_indices(len(problem.objects), 1)
    points = _views(problem, units)
    columns = _most_varied(points.var(axis=0))
    objects = np.arange(len(problem.objects))[:, None]
    return Cloud(points[:, columns], np.zeros(len(columns)), (first[columns] == objects) | (second[columns] == objects))


def mean_correlation(problem: HCPProblem, people: Ints) -> float:
    """Between the dissimilarities of two of these people. For card sorts it is close to the adjusted Rand index."""
    views, pairs = _views(problem, people), len(people) * (len(people) - 1)
    return float((views.sum(axis=0) ** 2).sum() - (views**2).sum()) / max(pairs, 1)


def _views(problem: HCPProblem, people: Ints) -> Floats:
    """By [person, pair of objects]: dissimilarities, scaled so that the product of two rows is their correlation.

    That evens out whether somebody makes many piles or few.
    """
    first, second = np.triu_indices(len(problem.objects), 1)
    rows = np.array([(problem.matrices[person] + problem.matrices[person].T)[first, second] for person in people])
    rows -= rows.sum(axis=1, keepdims=True) / max(len(first), 1)
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    return np.divide(rows, lengths, out=rows, where=lengths > 0)


def _places(problem: PMedianProblem, units: Ints) -> Cloud:
    """No route counts as twice the longest."""
    if problem.space is not None:
        points = problem.space.points[units]
    else:
        points = problem.distances_to(_sample(len(problem.sites), _MOST_SITES))[units]
        points = np.minimum(points, 2 * points.max(where=points < np.inf, initial=0))
    return Cloud(points, _steps(points), np.zeros((0, points.shape[1]), bool))


def _steps(points: Floats) -> Floats:
    """By column, how far the typical value is from the next other one: 1 for counts, and next to 0 for measurements."""
    steps = np.zeros(points.shape[1])
    for at, column in enumerate(points.T):
        values, value_of = np.unique(column, return_inverse=True)
        if len(values) > 1:
            gaps = np.diff(values, prepend=-np.inf, append=np.inf)
            steps[at] = np.median(np.minimum(gaps[:-1], gaps[1:])[value_of])
    return steps


def _most_varied(variances: Floats) -> Ints:
    return np.sort(np.argsort(-variances, kind="stable")[:_MOST_COLUMNS])


def _sample(size: int, most: int) -> Ints:
    return np.sort(np.random.default_rng(0).permutation(size)[:most])
