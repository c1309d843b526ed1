import numpy as np

from partita.heuristics.segment.state import by_matrix, empty_segments, put
from partita.heuristics.segment.vns import _interchange
from tests.samples import market


def test_interchange_makes_the_swaps_of_a_plain_scan_by_the_printed_merit():
    n, p = 60, 4
    customers = by_matrix(market(n, p))
    rng = np.random.default_rng(0)
    labels = rng.permutation(n) % p
    put(customers, state := empty_segments(customers, p), np.arange(n), labels)
    chosen = np.argsort(labels, kind="stable")
    sources = labels[chosen]
    swaps = 0
    for i, source in zip(chosen, sources, strict=True):
        costs = customers.matrix @ np.eye(p)[labels]
        merit = costs[i, source] - costs[i, labels] + costs[np.arange(n), labels] - costs[:, source]
        partners = [j for j in np.argsort(labels, kind="stable") if merit[j] > 1e-9]
        if labels[i] == source and partners:
            labels[i], labels[partners[0]], swaps = labels[partners[0]], source, swaps + 1
    assert _interchange(customers, state, chosen, sources, np.zeros(n), np.zeros(p), 1e-9) == swaps > 10
    assert state.label.tolist() == labels.tolist()
