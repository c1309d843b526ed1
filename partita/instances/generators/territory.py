"""Units for territory design."""

import numpy as np
import pandas as pd

from partita.core.errors import InputError, whole_number
from partita.instances.generators.places import scatter

_MOST_BLOCKS = 1000


def generate_territory(n: int = 1000, *, layout: str = "uniform", blocks: int = 1, seed: int = 0) -> pd.DataFrame:
    """Make up units for territory design.

    Parameters
    ----------
    n : int
        The number of units.
    layout : {"uniform", "clustered", "city"}
        How they lie. In a city, a few large accounts make much of the sales.
    blocks : int
        Each unit adds up the activities of so many. With 1 they differ by half their mean, and with 64 by a
        sixteenth, about as in the published benchmarks.
    seed : int
        The same seed gives the same instance.

    Returns
    -------
    DataFrame
        The columns id, x and y, and the activities customers, sales and workload.

    Raises
    ------
    InputError
        If an argument is out of range, or the instance would pass the limits on size.
    """
    rng = np.random.default_rng(whole_number("The seed", seed, least=0))
    if whole_number("The number of blocks", blocks) > _MOST_BLOCKS:
        raise InputError(f"{blocks:,} blocks to a unit are more than the limit of {_MOST_BLOCKS:,}. Ask for fewer.")
    x, y = scatter(whole_number("n", n), layout, rng).T
    customers = np.zeros(n, int)
    sales = np.zeros(n)
    workload = np.zeros(n, int)
    for _ in range(blocks):
        customers += (living_there := rng.integers(4, 21, n))
        sales += living_there * (rng.lognormal(5, 0.7, n) if layout == "city" else rng.uniform(50, 250, n))
        workload += rng.integers(15, 101, n)
    ids = [f"u{number}" for number in range(1, n + 1)]
    activities = {"customers": customers, "sales": sales.round(2), "workload": workload}
    return pd.DataFrame({"id": ids, "x": x.round(4), "y": y.round(4), **activities})
