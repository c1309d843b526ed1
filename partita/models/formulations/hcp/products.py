"""Sums of the products member[k, g] · assign[i, j, g]: as they are, or in a convex form that agrees at 0 and 1.

eigen   x' Q x + shift · Σ (x² − x), where −shift is the least eigenvalue of Q (Hammer and Rubin, 1970)
dc      x y = ((x + y)² − (x + y)) / 2
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.environ as pyo

from partita.core.arrays import Floats

WeightedSum = Callable[[Floats, int], Any]
"""From `weights` and a group g to Σ weights[k, i, j] · member[k, g] · assign[i, j, g]."""


def weighted_terms(model: Any, weights: Floats) -> list[tuple[float, str, str, str]]:
    """(weight, k, i, j) where the weight is not 0."""
    people, objects = list(model.people), list(model.objects)
    return [(float(weights[k, i, j]), people[k], objects[i], objects[j]) for k, i, j in np.argwhere(weights)]


def quadratic(model: Any, formulation: str) -> WeightedSum:
    """For `qcqp`, `eigen` or `dc`. It adds nothing to the model."""

    def weighted(weights: Floats, g: int) -> Any:
        member, assign = model.member, model.assign
        terms = [(weight, member[k, g], assign[i, j, g]) for weight, k, i, j in weighted_terms(model, weights)]
        if formulation == "dc":
            return pyo.quicksum(weight / 2 * ((x + y) ** 2 - (x + y)) for weight, x, y in terms)
        products = pyo.quicksum(weight * x * y for weight, x, y in terms)
        if formulation == "qcqp":
            return products
        # Q is [[0, W / 2], [W' / 2, 0]], so its least eigenvalue is minus half the largest singular value of W.
        shift = float(np.linalg.norm(weights.reshape(len(weights), -1), 2)) / 2
        variables = {id(x): x for _, *pair in terms for x in pair}
        return products + pyo.quicksum(shift * (x**2 - x) for x in variables.values())

    return weighted
