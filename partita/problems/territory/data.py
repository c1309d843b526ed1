"""The data of a territory design problem, checked once and then frozen."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from partita.core.arrays import Floats, Ints, frozen
from partita.core.errors import InputError, check_choice, whole_number
from partita.core.graph import components, simple_edges
from partita.problems.base import Problem, Roster
from partita.problems.space import Space
from partita.problems.territory.balance import Activity, band
from partita.problems.territory.side_constraints import SideConstraints

OBJECTIVES = ("median", "inertia", "center", "diameter")


class Shapes(NamedTuple):
    """The units' polygons, in the coordinates of their positions. A polygon's first ring is its outer one."""

    corners: Floats  # [corner, axis]
    starts: Ints  # [ring]: its corners are starts[ring] up to starts[ring + 1]
    polygons: Ints  # [ring]
    owners: Ints  # [polygon]: its unit


@dataclass(frozen=True, eq=False, repr=False)
class TerritoryData(Problem):
    """What the evaluator and the proofs of infeasibility read. `TerritoryProblem` joins it to them."""

    kind = "territory"
    label_column = "territory"

    roster: Roster
    space: Space
    """Where the units are, and how far apart."""
    edges: Ints
    """The pairs of adjacent units, each once, as places in ``roster.ids``."""
    activities: tuple[Activity, ...]
    """The amounts to balance, with their tolerances."""
    p: int
    """The number of territories."""
    objective: str
    """``median``, ``inertia``, ``center`` or ``diameter``."""
    weights: Floats
    """By unit: what its distance is multiplied by."""
    shapes: Shapes | None = None
    """The units' polygons, if they came from a map layer."""
    side_constraints: SideConstraints | None = None
    """Today's plan, home bases, pins and shares, if any is given."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "edges", frozen(simple_edges(self.edges), np.int64))
        object.__setattr__(self, "weights", frozen(self.weights, np.float64))
        object.__setattr__(self, "p", whole_number("p", self.p))
        check_choice("objective", self.objective, OBJECTIVES)
        if {len(self.space), len(self.weights), *(len(a.values) for a in self.activities)} != {self.n}:
            raise InputError(f"Locations, weights and activities each need a value for all {self.n:,} units.")
        if not (self.weights >= 0).all() or not self.weights.sum() < np.inf:
            raise InputError("Weights must be finite numbers of 0 or more.")
        if len(self.edges) and not 0 <= self.edges.min() <= self.edges.max() < self.n:
            raise InputError("An edge names a unit that does not exist.")

    def __repr__(self) -> str:
        balance = {activity.name: activity.tolerance for activity in self.activities}
        return f"TerritoryProblem(n={self.n}, p={self.p}, objective={self.objective!r}, balance={balance})"

    @property
    def is_sum(self) -> bool:
        """Whether the objective adds up over territories, rather than taking the worst."""
        return self.objective in ("median", "inertia")

    @property
    def is_trivial(self) -> bool:
        """Whether a territory for each unit is the only plan, or the closest."""
        return self.p > self.n or (self.p == self.n and self.side_constraints is None)

    @property
    def power(self) -> int:
        """The power of distance in the objective."""
        return 2 if self.objective == "inertia" else 1

    @cached_property
    def loads(self) -> Floats:
        """Units by activities: each amount as a share of one territory's target."""
        loads = np.reshape([activity.loads(self.p) for activity in self.activities], (-1, self.n))
        return frozen(loads.T, np.float64)

    @cached_property
    def tolerances(self) -> Floats:
        """By activity: the largest deviation from the target, as a share of it."""
        return frozen([activity.tolerance for activity in self.activities], np.float64)

    @cached_property
    def limits(self) -> Floats:
        """[activity, (least, most)] of `loads` that any territory may hold, whatever its share."""
        shares = np.ones(1) if self.side_constraints is None else self.side_constraints.shares
        least, most = band(self.tolerances).T
        return frozen(
            np.column_stack([np.minimum(least * shares.min(), least * shares.max()), most * shares.max()]), np.float64
        )

    @cached_property
    def components(self) -> Ints:
        """For each unit, the part of the adjacency graph that it lies in."""
        return components(self.n, self.edges)

    @property
    def demands(self) -> SideConstraints | None:
        """Another name for `side_constraints`."""
        return self.side_constraints

    def require_no_demands(self, method: str) -> None:
        """Another name for `require_no_side_constraints`."""
        self.require_no_side_constraints(method)

    def require_no_side_constraints(self, method: str) -> None:
        """Raise an `InputError` if there are any, on behalf of a `method` that cannot honour them."""
        if self.side_constraints:
            raise InputError(
                f"{method} knows nothing of today's plan, home bases, pins or shares. "
                "Use --method auto, heuristic or exact."
            )

    def label(self, groups: Ints) -> np.ndarray:
        """Under side constraints, a method's group numbers are places among their names."""
        return (
            pd.factorize(groups)[0] + 1
            if self.side_constraints is None
            else self.side_constraints.labels[self.side_constraints.renamed(groups)]
        )

    def settings(self) -> dict[str, Any]:
        balance = {activity.name: activity.tolerance for activity in self.activities}
        own = {"p": self.p, "objective": self.objective, "balance": balance, "geographic": self.space.geographic}
        return own | ({"demands": self.side_constraints.settings()} if self.side_constraints else {})

    def arrays(self) -> dict[str, np.ndarray]:
        optional = {"positions": self.space.positions, "matrix": self.space.matrix}
        return {
            "edges": self.edges,
            "weights": self.weights,
            "activities": np.array([activity.values for activity in self.activities]),
            **{name: array for name, array in optional.items() if array is not None},
            **(self.shapes._asdict() if self.shapes else {}),
            **(self.side_constraints.arrays() if self.side_constraints else {}),
        }

    @classmethod
    def restore(cls, roster: Roster, settings: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> Self:
        balance = zip(settings["balance"].items(), arrays["activities"], strict=True)
        return cls(
            roster=roster,
            space=Space(arrays.get("positions"), settings["geographic"], arrays.get("matrix")),
            edges=arrays["edges"],
            activities=tuple(Activity(name, values, tolerance) for (name, tolerance), values in balance),
            p=settings["p"],
            objective=settings["objective"],
            weights=arrays["weights"],
            shapes=Shapes(*(arrays[name] for name in Shapes._fields)) if "corners" in arrays else None,
            side_constraints=SideConstraints.restore(settings["demands"], arrays) if "demands" in settings else None,
        )
