"""What a column's name and values say about its role, for the readers that must guess one."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from partita.core.arrays import Ints
from partita.instances.io.columns import Table, worded

_SAMPLE_ROWS = 500


def called(names: Iterable[str], pattern: re.Pattern[str]) -> list[str]:
    """The names whose `worded` form matches."""
    return [name for name in names if pattern.fullmatch(worded(name))]


def codes(table: Table, column: str) -> Ints:
    """Equal cells get equal numbers, in the order in which they first appear. Empty ones get −1."""
    texts = table.texts(column)
    texts[texts == ""] = None
    return pd.factorize(texts)[0]


def paired(first: Ints, second: Ints) -> Ints:
    """The `codes` of two columns taken together."""
    return pd.factorize((first + 1) * (second.max() + 2) + second + 1)[0]


def sample(table: Table, column: str) -> Table:
    """The first cells of a column that are not blank."""
    own = Table(table.name, table.cells[[column]], table.reading, table.delimiter)
    return own.only(np.flatnonzero(~own.blanks(column))[:_SAMPLE_ROWS])


def holds_numbers(table: Table, column: str) -> bool:
    """Whether most of its cells are numbers. One slip does not change what a column is."""
    cells = sample(table, column)
    return 2 * int((~np.isnan(cells.readings(column))).any(axis=1).sum()) > len(cells)


def counts_rows(table: Table, column: str) -> bool:
    """Whether the column is 1, 2, 3 and so on, or 0, 1, 2."""
    values = table.readings(column)[:, 0]
    return bool(len(values) > 1 and values[0] in (0, 1) and (np.diff(values) == 1).all())
