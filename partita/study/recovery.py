"""How well an answer to heterogeneous clustering recovers what was planted."""

import numpy as np
import pandas as pd

from partita.core.agreement import adjusted_rand
from partita.study.execution.processes import Record


def recovery(record: Record, truth: pd.DataFrame) -> dict[str, float]:
    """Adjusted Rand indices (Hubert and Arabie, 1985): of the groups, and of each person's clusters on average."""
    truth = truth.astype(str).set_index("individual").loc[list(record["labels"])]
    groups = [str(group) for group in record["labels"].values()]
    medians = record["medians"]
    objects = list(medians[groups[0]])
    found = {group: pd.factorize(np.array([own[name] for name in objects]))[0] for group, own in medians.items()}
    fits = [
        adjusted_rand(found[group], pd.factorize(own)[0])
        for group, own in zip(groups, truth[objects].to_numpy(), strict=True)
    ]
    return {
        "recovery_objects": float(np.mean(fits)),
        "recovery_groups": adjusted_rand(pd.factorize(np.array(groups))[0], pd.factorize(truth["group"])[0]),
    }
