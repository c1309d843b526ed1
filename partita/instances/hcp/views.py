"""What every layout is read into: how each person sees the objects."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from partita.core.arrays import Floats, Ints
from partita.instances.io.columns import Table


@dataclass(frozen=True, eq=False)
class Views:
    """Either `sorts` by [person, object] or `matrices` by [person, object, object]."""

    layout: str
    people: pd.Index
    objects: pd.Index
    sorts: Ints | None = None
    matrices: Floats | None = None
    table: Table | None = None
    """The rows that were read, if each belongs to one person."""
    person_column: str | None = None
    pile_names: Mapping[str, list[str]] | None = None
    """By person, what they called their piles 0, 1, 2 and so on of `sorts`, unless they only numbered them."""
