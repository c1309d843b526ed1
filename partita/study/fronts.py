"""How good fronts are, by the measures of Salazar-Aguilar, Ríos-Mercado, González-Velarde and Molina (2012)."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from partita.core.arrays import Floats

_NEIGHBOUR = 4
_REFERENCE = 1.1


def front_metrics(fronts: Mapping[Any, Any]) -> pd.DataFrame:
    """A row for each of the fronts, which are results or lists of (dispersion, imbalance).

    Both objectives are scaled to run from 0 to 1 over all the fronts together. The k-distance is to the fourth nearest
    point. The space covered is the hypervolume up to (1.1, 1.1), as a share of that square.
    """
    import moocore

    points = [_points(front) for front in fronts.values()]
    union = np.concatenate([np.empty((0, 2)), *points])
    low, span = (union.min(axis=0), np.ptp(union, axis=0)) if len(union) else np.ones((2, 2))
    rows = []
    for own in ((own - low) / np.where(span > 0, span, 1) for own in points):
        far = np.sort(cdist(own, own), axis=1)[:, _NEIGHBOUR] if len(own) > _NEIGHBOUR else np.array([np.nan])
        volume = moocore.hypervolume(own, ref=[_REFERENCE] * 2) if len(own) else 0.0
        rows.append((len(own), far.mean(), far.max(), volume / _REFERENCE**2))
    return pd.DataFrame(rows, list(fronts), ["points", "k_distance_mean", "k_distance_max", "space_covered"])


def coverage(first: Any, second: Any) -> float:
    """C(A, B): the share of the second front's points that some point of the first dominates or equals."""
    ours, theirs = _points(first), _points(second)
    return (
        float((ours[:, None] <= theirs * (1 + 1e-9) + 1e-12).all(axis=2).any(axis=0).mean()) if len(theirs) else np.nan
    )


def _points(front: Any) -> Floats:
    points = [(point.dispersion, point.imbalance) for point in front.points] if hasattr(front, "points") else front
    return np.asarray(points, dtype=float).reshape(-1, 2)
