"""Problems of segment and hcp that the tests of several layers use."""

import numpy as np
import pandas as pd

import partita as pt
from tests.enumeration import TinyPanel

TERMS = {"mix": "sku_*", "category": "contract,store"}


def market(n, p, **options):
    return pt.read_segment(pt.generate_segment(n, products=12), p, **TERMS | options)


def by_distances(distances, p, **options):
    """Customers whose pairs cost just these distances."""
    table = pd.DataFrame({"id": [f"c{at}" for at in range(len(distances))]})
    return pt.read_segment(table, p, id="id", distances=np.array(distances, float), scale="none", **options)


def panel_with_huge_entries(seed):
    """Five people in two groups, with entries so large that the others vanish in a sum with one."""
    case, rng = TinyPanel(seed, m=5, n=4), np.random.default_rng(seed)
    case.matrices = np.where(rng.random((5, 4, 4)) < 0.15, 1e20, rng.random((5, 4, 4))) * (1 - np.eye(4))
    case.groups, case.clusters = 2, np.full(5, 2)
    return case
