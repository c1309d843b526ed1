"""Awkward numbers, and the limits of a run, drawn at random."""

import numpy as np

NO_ROUTE = (9999.0, 9999999.0, 999999999.0, 1e12, 1e20)


def pick(rng, *options):
    return options[rng.integers(len(options))]


def magnitude(rng):
    """1 as a rule, and else a power of ten from 1e-9 to 1e12."""
    return 1.0 if rng.random() < 0.5 else 10.0 ** rng.integers(-9, 13)


def amounts(rng, shape):
    """Numbers of 0 or more: smooth, full of ties and zeros, nearly tied, or of very different sizes."""
    kind = pick(rng, "smooth", "smooth", "whole", "ties", "near ties", "wild")
    if kind == "wild":
        return 10.0 ** rng.uniform(-9, 12, shape)
    if kind == "near ties":
        return (rng.integers(1, 4, shape) + 10.0 ** rng.integers(-5, -1) * rng.random(shape)) * magnitude(rng)
    values = {
        "smooth": rng.uniform(0, 100, shape),
        "whole": rng.integers(1, 30, shape),
        "ties": rng.integers(0, 3, shape),
    }
    return values[kind] * magnitude(rng)


def matrix(rng, rows, columns=None):
    """Costs that need not be symmetric or metric, and may be huge for "no route". A square one has a zero diagonal."""
    costs = amounts(rng, (rows, columns or rows))
    if rng.random() < 0.3:
        costs = np.where(rng.random(costs.shape) < pick(rng, 0.1, 0.4, 0.65), pick(rng, *NO_ROUTE), costs)
    if columns is None:
        costs = np.triu(costs) + np.triu(costs).T if rng.random() < 0.4 else costs
        np.fill_diagonal(costs, 0)
    return costs


def solver(rng):
    return pick(rng, "highs", "scip")


def short_time(rng):
    """Seconds that are likely to cut a solve short, at any of its stages."""
    return float(10 ** rng.uniform(-3.5, -1.2))


def poor_value(rng, values):
    """An incumbent's value among those of all answers: the second best, which is the sharpest test, or any other."""
    distinct = np.unique(values)
    return float(distinct[min(1, len(distinct) - 1)] if rng.random() < 0.5 else rng.choice(distinct))
