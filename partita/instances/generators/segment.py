"""Customers of a beverage distributor, in the manner of Huerta-Muñoz, Ríos-Mercado and Ruiz (2017)."""

import numpy as np
import pandas as pd

from partita.core.errors import InputError, whole_number
from partita.instances.generators.places import scatter
from partita.instances.io.limits import MOST_CELLS

_CONTRACTS, _STORES, _TASTES = 35, 40, 12
_ORDER_LINES = 25
_KIND_SKEW, _PRODUCT_SKEW = 1.2, 0.7  # types are more lopsided than products
_TYPICAL = 0.7  # the share of customers who have the taste of their type of store


def generate_segment(n: int = 1000, *, products: int = 50, layout: str = "uniform", seed: int = 0) -> pd.DataFrame:
    """Make up customers to segment.

    Places lie in the unit square, so that the terms are of one order of size unscaled. A few types of contract and of
    store are common and many are rare, and what a customer buys depends on its type of store.

    Parameters
    ----------
    n : int
        The number of customers.
    products : int
        The number of products.
    layout : {"uniform", "clustered", "city"}
        How they lie.
    seed : int
        The same seed gives the same instance.

    Returns
    -------
    DataFrame
        The columns id, x, y, contract and store, and the volumes sku_1, sku_2 and so on.

    Raises
    ------
    InputError
        If an argument is out of range, or the instance would pass the limits on size.
    """
    rng = np.random.default_rng(whole_number("The seed", seed, least=0))
    n = whole_number("n", n)
    if n * (whole_number("The number of products", products) + 5) > MOST_CELLS:
        raise InputError(f"That would be more than {MOST_CELLS:,} cells, the limit. Ask for fewer.")
    places = scatter(n, layout, rng)
    x, y = ((places - places.min(axis=0)) / (np.ptp(places, axis=0).max() or 1.0)).round(6).T
    contract, store = (rng.choice(kinds, n, p=_falling(kinds, _KIND_SKEW)) for kinds in (_CONTRACTS, _STORES))
    tastes = rng.dirichlet(0.05 + 0.4 * products * _falling(products, _PRODUCT_SKEW), _TASTES)
    taste = np.where(rng.random(n) < _TYPICAL, store % _TASTES, rng.integers(_TASTES, size=n))
    lines = rng.multinomial(1 + rng.poisson(_ORDER_LINES, n), tastes[taste]).astype(np.int32)
    lines *= rng.integers(1, 9, lines.shape, dtype=np.int32)
    names = {"id": [f"c{number}" for number in range(1, n + 1)], "x": x, "y": y}
    kinds = {"contract": [f"C{kind + 1}" for kind in contract], "store": [f"S{kind + 1}" for kind in store]}
    return pd.DataFrame(names | kinds).join(pd.DataFrame(lines, columns=[f"sku_{at + 1}" for at in range(products)]))


def _falling(kinds: int, power: float) -> np.ndarray:
    """Shares that fall with rank, as in Zipf's law."""
    weights = np.arange(1, kinds + 1) ** -power
    return weights / weights.sum()
