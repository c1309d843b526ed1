"""Optima of tiny cases by trying everything, straight from the definitions. Nothing here uses Partita's own code."""

from functools import cache
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd

import partita as pt


def partitions(items, parts):
    """Every way to split a tuple into so many non-empty tuples."""
    if parts == 1:
        yield [items]
    elif len(items) >= parts:
        first, rest = items[0], items[1:]
        for others in partitions(rest, parts - 1):
            yield [(first,), *others]
        for others in partitions(rest, parts):
            for at in range(parts):
                yield [*others[:at], (first, *others[at]), *others[at + 1 :]]


class TinyMap:
    """A seeded random case of up to 10 units, on a sparse graph that ignores where they lie."""

    def __init__(self, seed, objective, n=None):
        rng = np.random.default_rng(seed)
        self.n, self.p, self.objective = n or int(rng.integers(6, 11)), int(rng.integers(2, 4)), objective
        self.table = pd.DataFrame({"x": rng.uniform(0, 100, self.n), "y": rng.uniform(0, 100, self.n)})
        self.table[["a", "b", "w"]] = rng.integers(1, 10, (self.n, 3))
        self.graph = nx.random_labeled_tree(self.n, seed=seed)
        self.graph.add_edges_from(rng.integers(self.n, size=(self.n // 2 + 2, 2)).tolist())
        self.tolerance = float(rng.choice([0.08, 0.2, 0.3, 0.5]))
        points = self.table[["x", "y"]].to_numpy()
        self.own_matrix = seed % 4 == 3  # neither symmetric nor metric
        self.distance = np.linalg.norm(points[:, None] - points, axis=2)
        self.distance *= rng.uniform(0.3, 3, self.distance.shape) if self.own_matrix else 1
        self.weighted = seed % 2 == 1 and objective in ("median", "inertia")
        self.cost, self.is_balanced, self.is_connected = map(cache, (self._cost, self._is_balanced, self._is_connected))

    def options(self):
        return {
            "balance": ["a", "b"],
            "tolerance": self.tolerance,
            "weight": "w" if self.weighted else None,
            "edges": list(self.graph.edges),
            "distances": self.distance if self.own_matrix else None,
        }

    def problem(self, **more):
        return pt.read_territory(self.table, self.p, objective=self.objective, **self.options() | more)

    def _cost(self, members, base=None):
        block = self.distance[np.ix_(members, members if base is None or self.objective == "diameter" else [base])]
        weights = self.table["w"].to_numpy()[list(members)] if self.weighted else np.ones(len(members))
        by_center = {"median": weights @ block, "inertia": weights @ block**2, "center": block.max(axis=0)}
        return block.max() if self.objective == "diameter" else by_center[self.objective].min()

    def deviation(self, members, column):
        values = self.table[column].to_numpy()
        return abs(values[list(members)].sum() * self.p / values.sum() - 1)

    def _is_balanced(self, members):
        return all(self.deviation(members, column) <= self.tolerance + 1e-12 for column in "ab")

    def _is_connected(self, members):
        return nx.is_connected(self.graph.subgraph(members))

    def value(self, plan):
        return (sum if self.objective in ("median", "inertia") else max)(self.cost(members) for members in plan)

    def all_plans(self):
        """The connected ones, balanced or not."""
        return (plan for plan in partitions(tuple(range(self.n)), self.p) if all(map(self.is_connected, plan)))

    def plans(self, connected=True):
        for plan in partitions(tuple(range(self.n)), self.p):
            if all(self.is_balanced(part) and (not connected or self.is_connected(part)) for part in plan):
                yield plan

    def optimum(self, connected=True):
        """The least value, or None if there is no valid plan."""
        return min(map(self.value, self.plans(connected)), default=None)


class TinyPanel:
    """A few people, with card sorts or with matrices that are not symmetric, who expect unequal numbers of clusters."""

    def __init__(self, seed, m=None, n=None):
        rng = np.random.default_rng(seed)
        self.m, self.n = m or int(rng.integers(4, 8)), n or int(rng.integers(4, 7))
        self.groups, self.clusters = int(rng.integers(1, 4)), rng.integers(1, self.n, self.m)
        piles = rng.integers(3, size=(self.m, self.n))
        self.matrices = (piles[:, :, None] != piles[:, None]) * 1.0
        if seed % 2:
            self.matrices = rng.random(self.matrices.shape) * (1 - np.eye(self.n))
        self.cost = cache(self._cost)

    def problem(self):
        return pt.read_hcp(self.matrices, self.groups, clusters=self.clusters)

    def _cost(self, members, rounding=np.floor):
        pooled, p = self.matrices[list(members)].sum(axis=0), int(rounding(self.clusters[list(members)].mean()))
        return min(pooled[:, list(medians)].min(axis=1).sum() for medians in combinations(range(self.n), p))

    def optimum(self, rounding=np.floor):
        plans = partitions(tuple(range(self.m)), self.groups)
        return min(sum(self.cost(members, rounding) for members in plan) for plan in plans)


class TinyMarket:
    """A few customers with every kind of term, and the cost of each pair."""

    def __init__(self, seed, n=None):
        rng = np.random.default_rng(seed)
        self.n, self.p = n or int(rng.integers(6, 10)), int(rng.integers(2, 5))
        self.table = pd.DataFrame(rng.integers(1, 6, (self.n, 6)), columns=["x", "y", "v1", "v2", "v3", "age"])
        self.table["kind"] = rng.choice(list("abcde"), self.n)
        self.weights = dict(
            zip(("location", "mix", "kind", "age"), rng.choice([0, 1, 3], 4) + np.eye(4)[seed % 4], strict=True)
        )
        self.scale = ("mean", "none")[seed % 3 == 0]
        self.sizes = (self.n // self.p, self.n // self.p + 1) if seed % 2 else (1, self.n)
        rows = [row for _, row in self.table.iterrows()]
        terms = np.array([[self._terms(a, b) for b in rows] for a in rows], dtype=float)
        means = terms.sum(axis=(0, 1)) / (self.n * (self.n - 1)) if self.scale == "mean" else 1
        self.pairs = terms / means @ np.array(list(self.weights.values())) / sum(self.weights.values())
        self.cost = cache(lambda members: sum(self.pairs[pair] for pair in combinations(members, 2)))

    @staticmethod
    def _terms(a, b):
        shares = [np.array([row.v1, row.v2, row.v3]) / (row.v1 + row.v2 + row.v3) for row in (a, b)]
        return np.hypot(a.x - b.x, a.y - b.y), sum((shares[0] - shares[1]) ** 2), a.kind != b.kind, (a.age - b.age) ** 2

    def problem(self):
        terms = {"mix": "v*", "category": "kind", "numeric": "age", "weights": self.weights, "scale": self.scale}
        return pt.read_segment(self.table, self.p, min_size=self.sizes[0], max_size=self.sizes[1], **terms)

    def optimum(self):
        plans = partitions(tuple(range(self.n)), self.p)
        fitting = (plan for plan in plans if all(self.sizes[0] <= len(part) <= self.sizes[1] for part in plan))
        return min(sum(map(self.cost, plan)) for plan in fitting)
