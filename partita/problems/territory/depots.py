"""Depots: home bases that are no units."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from partita.core.arrays import Floats, Ints
from partita.core.errors import InputError
from partita.problems.space import Space


@dataclass(frozen=True, eq=False)
class Depots:
    """Distances are measured from them. They carry no activity and connect nothing, so their territories need units."""

    ids: tuple[str, ...]
    territories: Ints
    """By depot: the place of its territory among the side constraints' names."""
    positions: Floats | None = None
    """By depot, in the coordinates of the units."""
    distances: Floats | None = None
    """[unit, depot], if the units' distances are a matrix. Infinite where there is no route."""

    def beside(self, space: Space) -> Space:
        """The units' space, with the depots after the units. In a matrix, no route leads away from a depot."""
        n, count = len(space), len(self.ids)
        positions = matrix = None
        if space.positions is not None and self.positions is not None:
            positions = np.vstack([space.positions, self.positions])
        if space.matrix is not None:
            if self.distances is None or self.distances.shape != (n, count):
                raise InputError("The distances are a matrix, so each unit needs a distance to each home base too.")
            away = np.where(np.eye(count, n + count, n, dtype=bool), 0.0, np.inf)
            matrix = np.block([[space.matrix, self.distances], [away]])
        return Space(positions, space.geographic, matrix)

    def arrays(self) -> dict[str, np.ndarray]:
        fields = {**vars(self), "ids": np.array(self.ids, dtype=str)}
        return {f"depot_{name}": array for name, array in fields.items() if array is not None}

    @classmethod
    def restore(cls, arrays: Mapping[str, np.ndarray]) -> Self:
        ids = tuple(arrays["depot_ids"].tolist())
        return cls(ids, arrays["depot_territories"], arrays.get("depot_positions"), arrays.get("depot_distances"))
