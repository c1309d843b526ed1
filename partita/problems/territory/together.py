"""Groups of units that must share a territory: must-link constraints."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from partita.core.arrays import Ints, frozen
from partita.core.errors import InputError


@dataclass(frozen=True, eq=False)
class Together:
    """The units of a group share a territory, and count as adjacent to each other."""

    column: str
    """What the groups are values of, such as "zip"."""
    names: tuple[str, ...]
    """By group: its value."""
    groups: Ints
    """By unit: its place among the names, or −1."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "groups", frozen(self.groups, np.int64))
        if not ((self.groups >= -1) & (self.groups < len(self.names))).all():
            raise InputError(f'A unit is in a group of "{self.column}" that has no name.')

    @cached_property
    def leaders(self) -> Ints:
        """By unit: the first unit of its group, or itself if it is in none."""
        return _first_alike(np.where(self.groups >= 0, self.groups, -1 - np.arange(len(self.groups))))

    def links(self, territories: Ints) -> Ints:
        """Edges that join up those units of each group that are in one territory. Territories count from −1."""
        first = _first_alike(self.leaders * (territories.max(initial=0) + 2) + territories + 1)
        followers = np.flatnonzero(first != np.arange(len(first)))
        return np.column_stack([first[followers], followers])

    def name_of(self, unit: int) -> str:
        """A unit's group, for a message."""
        return f'{self.column} "{self.names[self.groups[unit]]}"'


def _first_alike(keys: Ints) -> Ints:
    """For each position, the first that has the same key."""
    _, first, alike = np.unique(keys, return_index=True, return_inverse=True)
    return first[alike]
