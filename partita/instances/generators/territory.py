"""Units for territory design."""

import numpy as np
import pandas as pd

from partita.instances.generators.places import scatter
from partita.problems.errors import whole_number


def generate_territory(n: int = 1000, *, layout: str = "uniform", seed: int = 0) -> pd.DataFrame:
    """A table of `n` units with id, x, y and the activities customers, sales and workload.

    `layout` is `uniform`, `clustered` or `city`. In a city a few large accounts make much of the sales.
    """
    rng = np.random.default_rng(whole_number("The seed", seed, least=0))
    x, y = scatter(whole_number("n", n), layout, rng).T
    customers = rng.integers(4, 21, n)
    per_customer = rng.lognormal(5, 0.7, n) if layout == "city" else rng.uniform(50, 250, n)
    return pd.DataFrame(
        {
            "id": [f"u{number}" for number in range(1, n + 1)],
            "x": x.round(4),
            "y": y.round(4),
            "customers": customers,
            "sales": (customers * per_customer).round(2),
            "workload": rng.integers(15, 101, n),
        }
    )
