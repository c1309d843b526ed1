"""What a Python user would try instead for territories: METIS, and GerryChain's spanning-tree partition."""

import time
import warnings
from contextlib import suppress
from functools import partial
from itertools import count

import networkx as nx
import numpy as np

import partita as pt
from partita.core.graph import adjacency_matrix
from partita.problems.territory import TerritoryProblem


def metis(problem: TerritoryProblem, seed: int) -> list[int]:
    """Contiguous k-way METIS. pymetis takes one weight per unit, so the activities' shares are averaged."""
    import pymetis

    graph = adjacency_matrix(problem.n, problem.edges)
    weights = np.rint(problem.loads.mean(axis=1) * 1e6).astype(int)
    options = pymetis.Options(seed=seed, contig=1, ufactor=int(500 * problem.tolerances.min()))
    adjacency = pymetis.CSRAdjacency(graph.indptr, graph.indices)
    return list(pymetis.part_graph(problem.p, adjacency, vweights=weights, options=options, recursive=False)[1])


def tree_partition(problem: TerritoryProblem, seed: int) -> list[int]:
    """GerryChain balances one column, so it gets the mean of the activities' shares too."""
    from gerrychain import Graph
    from gerrychain.partition import recursive_tree_part
    from gerrychain.tree import bipartition_tree

    graph = nx.Graph()
    graph.add_nodes_from((unit, {"load": load}) for unit, load in enumerate(problem.loads.mean(axis=1)))
    graph.add_edges_from(problem.edges.tolist())
    cut = partial(bipartition_tree, max_attempts=200)
    parts = recursive_tree_part(
        Graph.from_networkx(graph),
        range(problem.p),
        1.0,
        "load",
        problem.tolerances.min(),
        bipartition_tree_fn=cut,
        rng=seed,
    )
    return [parts[unit] for unit in range(problem.n)]


PARTITIONERS = {"pymetis": metis, "GerryChain": tree_partition}


def restarted(problem: TerritoryProblem, time_limit: float, library: str) -> list[int]:
    """Restart a library for `time_limit` seconds of its own time, and keep its best plan, a valid one if any."""
    results, spent = [], 0.0
    for seed in count():
        started, labels = time.perf_counter(), None
        with warnings.catch_warnings(action="ignore"), suppress(RuntimeError):  # GerryChain found no balanced cut
            labels = PARTITIONERS[library](problem, seed)
        spent += time.perf_counter() - started
        results += [pt.evaluate(problem, labels)] if labels else []
        if spent > time_limit or len(results) == 200:
            break
    return min(results, key=lambda result: (not result.valid, result.objective)).labels.tolist()
