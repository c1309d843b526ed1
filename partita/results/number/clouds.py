"""Customers and places as points, among which clusters can be sought."""

import numpy as np
from scipy.sparse import csr_array, hstack

from partita.core.arrays import Floats, Ints
from partita.problems.pmedian import PMedianProblem
from partita.problems.segment import LOCATION, SegmentProblem
from partita.results.number.separation import Cloud, most_varied

_MOST_SITES = 50  # the distances to so many tell where a unit is


def customers(problem: SegmentProblem, units: Ints) -> Cloud:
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
    columns = most_varied(values.power(2).mean(axis=0) - values.mean(axis=0) ** 2)
    points = values[:, columns].toarray()
    traits = term_of[columns] == np.flatnonzero([term.kind == "category" for term in terms])[:, None]
    return Cloud(points, np.where(traits.any(axis=0), 0, _steps(points)), traits)


def places(problem: PMedianProblem, units: Ints) -> Cloud:
    """No route counts as twice the longest."""
    if problem.space is not None:
        points = problem.space.points[units]
    else:
        points = problem.distances_to(sample(len(problem.sites), _MOST_SITES))[units]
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


def sample(size: int, most: int) -> Ints:
    """Always the same."""
    return np.sort(np.random.default_rng(0).permutation(size)[:most])
