"""Which row is which: ids, the rows that take no part, and the Roster that remembers both."""

import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from partita.core.arrays import Bools
from partita.core.errors import InputError, InputWarning, count, listing
from partita.instances.io.columns import Table, as_text, folded
from partita.problems.base import Roster

_ID_NAMES = ("id", "geoid", "geoid20", "geoid10", "unit", "unit id", "customer id", "store id", "fips")
_ID_LIKE = re.compile(r".* (id|no\.?|number|code|key)|(customer|store|account|node|name|code|key|column 1)")


@dataclass
class Rows:
    """A table with an id per row. Rows can be set aside, with a reason."""

    table: Table
    ids: pd.Index
    id_column: str | None
    unassigned: dict[str, str] = field(init=False, default_factory=dict)
    taking_part: Bools = field(init=False)
    active: Table = field(init=False)
    """The rows that take part."""
    active_ids: pd.Index = field(init=False)

    def __post_init__(self) -> None:
        self.taking_part = np.ones(len(self.ids), bool)
        self.active, self.active_ids = self.table, self.ids

    def set_aside(self, which: Bools, reason: str) -> None:
        """Leave some of the active rows unassigned."""
        ids = self.active_ids[which]
        if len(ids) == len(which):
            raise InputError(f"{self.table.name}: no row can be used ({reason}). Check the columns that were chosen.")
        if len(ids):
            self.unassigned |= dict.fromkeys(ids, reason)
            self.taking_part = ~self.ids.isin(list(self.unassigned))
            self.active, self.active_ids = self.table.only(self.taking_part), self.ids[self.taking_part]
            self.table.reading.warnings.append(f"Left {count(len(ids), 'row')} unassigned ({reason}): {listing(ids)}.")

    def roster(self, source: Mapping[str, Any]) -> Roster:
        """The finished Roster. Its warnings are also issued, for callers in Python."""
        reading = self.table.reading
        for message in reading.warnings:
            warnings.warn(message, InputWarning, stacklevel=3)
        given = {"sheet": reading.sheet, "decimal": reading.decimal, "encoding": reading.encoding, **source}
        source = {"files": reading.files, "id": self.id_column} | {k: v for k, v in given.items() if v is not None}
        table = self.table.cells.set_axis(self.ids, axis=0)
        inputs = tuple(str(Path(file).resolve()) for file in reading.files)
        return Roster(table, self.unassigned, source, tuple(reading.notes), tuple(reading.warnings), inputs)


def identify(table: Table, id: str | None) -> Rows:
    """Give each row its id, from the column `id` or one with a usual name, and set a totals row aside."""
    totals = table.totals_rows()
    column = table.column(id) if id is not None else _id_column(table.only(~totals))
    if column is None:
        ids = _positions(table)
    else:
        ids = table.texts(column)
        ids[totals & (ids == "")] = "total"
        check_ids(table, column, ids, "Make the ids unique, or name another column with --id.")
        if id is None:
            table.reading.notes.append(f'Ids: column "{column}".')
    rows = Rows(table, pd.Index(ids, dtype=object, name=column or "id"), column)
    rows.set_aside(totals, "a totals row")
    return rows


def _id_column(table: Table) -> str | None:
    if (name := table.cells.index.name) is not None:
        return str(name)
    if usual := table.find(_ID_NAMES):
        return usual
    for column in table.columns:
        if _ID_LIKE.fullmatch(folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column))):
            texts = table.texts(column)
            if len(set(texts) - {""}) == len(texts):
                return column
    return None


def _positions(table: Table) -> np.ndarray:
    """Without an id column: a DataFrame's own index, or a file's rows counted from 1."""
    index = pd.Index([as_text(label) for label in table.cells.index])
    if not table.reading.files and index.is_unique:
        return index.to_numpy(dtype=object)
    table.reading.notes.append("Ids: the rows are numbered from 1. --id names a column instead.")
    return np.array([str(number) for number in range(1, len(table) + 1)], dtype=object)


def check_ids(table: Table, column: str, ids: np.ndarray, advice: str) -> None:
    """Refuse an id that is empty or repeated."""
    if len(empty := np.flatnonzero(ids == "")):
        raise InputError(f"{table.place(empty[0], column)}: the id is empty. Fill it in, or drop the row.")
    if len(repeats := np.flatnonzero(pd.Index(ids).duplicated())):
        first = table.cells.index[np.argmax(ids == ids[repeats[0]])]
        raise InputError(
            f'{table.place(repeats[0], column)}: duplicate id "{ids[repeats[0]]}", also in {table.row_word} {first}. '
            + advice
        )
