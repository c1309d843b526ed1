"""Generated sets with a known number of clusters, or with none, as problems with a range of numbers."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.spatial.distance import pdist

import partita as pt
from partita.core.arrays import Floats, Ints
from partita.problems.base import Problem

Drawn = tuple[Problem, int | None]  # with the planted number, or None for noise
SEGMENTS, GROUPS = "2-12", "1-6"
_APART = (3.0, 6.0)  # the closest two centres, in sums of their clusters' standard deviations


def _size(rng: Generator) -> int:
    return int(np.exp(rng.uniform(np.log(40), np.log(2000))))


def _members(rng: Generator, number: int, n: int, ratio: float) -> Ints:
    """Each cluster has 4 members, and a share of the rest that is up to `ratio` times another's."""
    shares = ratio ** rng.random(number)
    return np.repeat(np.arange(number), 4 + rng.multinomial(max(0, n - 4 * number), shares / shares.sum()))


def _centres(rng: Generator, spreads: Floats, dimensions: int) -> Floats:
    room = (spreads[:, None] + spreads)[np.triu_indices(len(spreads), 1)]
    draws = rng.random((30, len(spreads), dimensions))
    centres = max(draws, key=lambda centres: (pdist(centres) / room).min())
    return centres * rng.uniform(*_APART) / (pdist(centres) / room).min()


def _blobs(rng: Generator, dimensions: int, ratio: float = 1, spread: float = 1) -> tuple[Floats, Ints]:
    spreads = spread ** rng.random(rng.integers(2, 11))
    cluster = _members(rng, len(spreads), _size(rng), ratio)
    noise = rng.normal(size=(len(cluster), dimensions))
    return _centres(rng, spreads, dimensions)[cluster] + spreads[cluster, None] * noise, cluster


def _numeric(points: Floats, **categories: Any) -> Problem:
    table = pd.DataFrame(points).add_prefix("v")
    return pt.read_segment(table.assign(**categories), SEGMENTS, numeric=list(table), category=list(categories) or None)


def blobs(rng: Generator, ratio: float = 1, spread: float = 1) -> Drawn:
    points, cluster = _blobs(rng, int(rng.integers(1, 11)), ratio, spread)
    return _numeric(points), cluster.max() + 1


def nested(rng: Generator) -> Drawn:
    outer, inner, dimensions = rng.integers(2, 4), rng.integers(2, 4), int(rng.integers(1, 6))
    near = [_centres(rng, np.ones(inner), dimensions) for _ in range(outer)]
    far = _centres(rng, np.full(outer, np.ptp(np.vstack(near))), dimensions)
    centres = np.vstack([own + middle for own, middle in zip(near, far, strict=True)])
    cluster = _members(rng, len(centres), max(_size(rng), 10 * len(centres)), 2)
    return _numeric(centres[cluster] + rng.normal(size=(len(cluster), dimensions))), len(centres)


def _typical(rng: Generator, cluster: Ints, share: float) -> Any:
    """A category in which this share of each cluster has the cluster's own level."""
    number = cluster.max() + 1
    level = np.where(rng.random(len(cluster)) < share, cluster, rng.integers(number, size=len(cluster)))
    return np.char.add("level ", level.astype(str))


def categories(rng: Generator) -> Drawn:
    cluster = _members(rng, number := int(rng.integers(2, 11)), max(_size(rng), 10 * number), 3)
    table = pd.DataFrame({f"c{at}": _typical(rng, cluster, 0.92) for at in range(rng.integers(4, 9))})
    return pt.read_segment(table, SEGMENTS, category=list(table)), number


def with_a_category(rng: Generator) -> Drawn:
    points, cluster = _blobs(rng, int(rng.integers(2, 6)), 3)
    kind = _typical(rng, cluster, 0.9) if rng.random() < 0.5 else rng.choice(list("abc"), len(cluster))
    return _numeric(points, kind=kind), cluster.max() + 1


def _baskets(rng: Generator, tastes: Floats) -> Problem:
    table = pd.DataFrame(rng.multinomial(rng.integers(40, 200, len(tastes)), tastes)).add_prefix("sku")
    return pt.read_segment(table, SEGMENTS, mix=list(table))


def mixes(rng: Generator) -> Drawn:
    cluster = _members(rng, number := int(rng.integers(2, 11)), _size(rng), 3)
    return _baskets(rng, rng.dirichlet(np.full(rng.integers(12, 60), 0.3), number)[cluster]), number


def locations(rng: Generator, read: Callable[..., Problem] = pt.read_segment) -> Drawn:
    points, cluster = _blobs(rng, 2, 3, 2)
    return read(pd.DataFrame(points, columns=["x", "y"]), SEGMENTS, x="x", y="y"), cluster.max() + 1


def noise(rng: Generator, *shapes: str) -> Drawn:
    draw = getattr(rng, rng.choice(shapes))
    return _numeric(draw(size=(_size(rng), rng.integers(1, 6)))), None


def noisy_ratings(rng: Generator) -> Drawn:
    return _numeric(rng.integers(rng.integers(2, 11), size=(_size(rng), rng.integers(1, 6))).astype(float)), None


def noisy_categories(rng: Generator) -> Drawn:
    n = _size(rng)
    table = pd.DataFrame(
        {f"c{at}": rng.choice(list("abcdef")[: rng.integers(2, 7)], n) for at in range(rng.integers(1, 6))}
    )
    return pt.read_segment(table, SEGMENTS, category=list(table)), None


def noisy_mixes(rng: Generator) -> Drawn:
    return _baskets(rng, rng.dirichlet(np.ones(rng.integers(3, 40)), _size(rng))), None


def noisy_locations(rng: Generator, read: Callable[..., Problem] = pt.read_segment) -> Drawn:
    return read(pd.DataFrame(rng.random((_size(rng), 2)), columns=["x", "y"]), SEGMENTS, x="x", y="y"), None


def _sorts(piles: Ints) -> Problem:
    table = pd.DataFrame(piles.T).add_prefix("person ").rename(index="card {}".format)
    return pt.read_hcp(table.reset_index(names="card"), GROUPS, layout="wide")


def views(rng: Generator) -> Drawn:
    number, cards, piles = int(rng.integers(1, 6)), rng.integers(12, 41), rng.integers(3, 7)
    view = _members(rng, number, int(rng.integers(6, 21)) * max(number, 2), 3)
    sorts = np.array([rng.permutation(cards) % piles for _ in range(number)])[view]
    slips = rng.random(sorts.shape) < rng.uniform(0.02, 0.2)
    return _sorts(np.where(slips, rng.integers(piles, size=sorts.shape), sorts)), number


def random_sorts(rng: Generator) -> Drawn:
    people = rng.integers(10, 101)
    return _sorts(rng.integers(rng.integers(2, 8, (people, 1)), size=(people, rng.integers(9, 41)))), None


FAMILIES: dict[str, Callable[[Generator], Drawn]] = {
    "segments: equal clusters, 1 to 10 columns": blobs,
    "segments: sizes up to 10 to 1": partial(blobs, ratio=10),
    "segments: sizes up to 5 to 1, spreads 3 to 1": partial(blobs, ratio=5, spread=3),
    "segments: clusters of clusters": nested,
    "segments: categories": categories,
    "segments: numbers and a category": with_a_category,
    "segments: product mixes": mixes,
    "segments: locations": locations,
    "medians: towns": partial(locations, read=pt.read_pmedian),
    "card sorts: 1 to 5 views, with slips": views,
    "segments: uniform noise, 1 to 5 columns": lambda rng: noise(rng, "uniform"),
    "segments: normal noise": lambda rng: noise(rng, "normal"),
    "segments: skewed noise": lambda rng: noise(rng, "exponential", "lognormal"),
    "segments: random ratings": noisy_ratings,
    "segments: random categories": noisy_categories,
    "segments: random mixes": noisy_mixes,
    "segments: random locations": noisy_locations,
    "medians: random locations": partial(noisy_locations, read=pt.read_pmedian),
    "card sorts: random": random_sorts,
}
