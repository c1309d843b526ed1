"""The p-median problem: choose p sites, and serve each unit from one of them at least cost."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from partita.core.arrays import Floats, Ints, frozen
from partita.core.errors import InputError, count, listing, whole_number
from partita.problems.base import Evaluation, Problem, Roster
from partita.problems.space import Space


@dataclass(frozen=True, eq=False, repr=False)
class PMedianProblem(Problem):
    """Choose `p` sites, so that serving each unit from one of them costs least in all. Made by `read_pmedian`."""

    kind = "pmedian"
    label_column = "median"

    roster: Roster
    sites: pd.Index
    """The names of the possible medians. A unit's label is one of them."""
    costs: Floats
    """``costs[i, j]`` is what serving unit i from site j costs."""
    p: int
    """The number of medians."""
    space: Space | None = None
    """Where the units are, if they are also the sites and have positions."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "costs", frozen(self.costs, np.float64))
        object.__setattr__(self, "p", whole_number("p", self.p))
        if self.costs.shape != (self.n, len(self.sites)) or not np.isfinite(self.costs).all():
            raise InputError(f"The costs must be a {self.n} × {len(self.sites)} matrix of finite numbers.")
        if self.p > len(self.sites):
            raise InputError(f"{self.p:,} of {count(len(self.sites), 'site')} cannot be chosen. Ask for fewer.")

    def __repr__(self) -> str:
        return f"{type(self).__name__}(units={self.n}, sites={len(self.sites)}, p={self.p})"

    def served_by(self, medians: Ints) -> Ints:
        """Each unit's cheapest median. Among equals, a median serves itself."""
        costs = self.costs[:, medians]
        own = self.sites[medians].to_numpy() == self.roster.ids.to_numpy()[:, None]
        return medians[((costs == costs.min(axis=1, keepdims=True)) * (1 + own)).argmax(axis=1)]

    def label(self, groups: Ints) -> np.ndarray:
        return self.sites.to_numpy()[groups]

    def evaluate(self, labels: pd.Series) -> Evaluation:
        site = self.sites.get_indexer(labels.astype("string").astype(object))
        served, violations = np.flatnonzero(site >= 0), []
        if len(lost := labels.index[site < 0]):
            violations.append(f"No known site is given for {count(len(lost), 'unit')}: {listing(lost)}.")
        violations += self._misuse(site[served])
        return Evaluation(float(self.costs[served, site[served]].sum()), tuple(violations))

    def _misuse(self, sites: Ints) -> list[str]:
        used = len(np.unique(sites))
        return [f"The answer has {used:,} medians, more than {self.p:,}."] if used > self.p else []

    def settings(self) -> dict[str, Any]:
        return {"p": self.p, "geographic": bool(self.space and self.space.geographic)}

    def arrays(self) -> dict[str, np.ndarray]:
        positions = {} if self.space is None else {"positions": np.asarray(self.space.positions)}
        return {"costs": self.costs, "sites": self.sites.to_numpy(dtype=str), **positions}

    @classmethod
    def restore(cls, roster: Roster, settings: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> Self:
        space = Space(arrays["positions"], settings["geographic"]) if "positions" in arrays else None
        return cls(roster, pd.Index(arrays["sites"].tolist(), dtype=object), arrays["costs"], settings["p"], space)


class AssignmentProblem(PMedianProblem):
    """Linear assignment: every unit has a site of its own."""

    kind = "assignment"
    label_column = "site"

    def _misuse(self, sites: Ints) -> list[str]:
        shared = np.flatnonzero(np.bincount(sites) > 1)
        return [f"Several units share each of these sites: {listing(self.sites[shared])}."] if len(shared) else []
