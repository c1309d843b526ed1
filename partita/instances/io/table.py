"""The one table reader: named columns from a file or a DataFrame, with errors that point at the cell."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from partita.core.arrays import Bools, Floats, Ints
from partita.core.errors import InputError, count, listing, suggestion
from partita.instances.io.files import Reading, is_path, read_bytes
from partita.instances.io.grid import Grid, parse_grid
from partita.instances.io.limits import check_cells
from partita.instances.io.numerals import MARKS, readings
from partita.instances.io.parquet import read_parquet

_BLANK_WORDS = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "?"}
_EVIDENCE_ROWS = 500


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    cells: pd.DataFrame
    """Columns have distinct names, as text. The index says where each row is in its source."""
    reading: Reading
    delimiter: str | None = None
    row_word: str = "row"

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def columns(self) -> list[str]:
        return list(self.cells.columns)

    def only(self, rows: Bools | Ints) -> "Table":
        return replace(self, cells=self.cells.iloc[rows])

    def column(self, name: object) -> str:
        """The column that the user means by `name`, in whatever letter case."""
        found = str(name) if str(name) in self.cells else self.find([str(name)])
        if found is None:
            raise InputError(f'{self.name} has no column "{name}". {suggestion(str(name), self.columns)}')
        return found

    def find(self, names: Iterable[str]) -> str | None:
        """The first of `names` that is a column, apart from letter case and spacing."""
        known = {folded(column): column for column in reversed(self.columns)}
        return next((known[folded(name)] for name in names if folded(name) in known), None)

    def place(self, row: int, column: str | None = None) -> str:
        return f"{self.name}, {self.row_word} {self.cells.index[row]}" + (f', column "{column}"' if column else "")

    def texts(self, column: str) -> np.ndarray:
        """The column as text, with "" for empty cells."""
        codes, distinct = pd.factorize(self.cells[column])
        return np.array([*map(as_text, distinct), ""], dtype=object)[codes]

    def blanks(self, column: str) -> Bools:
        """Where the column is empty, or says so in a usual way."""
        codes, distinct = pd.factorize(self.cells[column])
        return np.array([*(str(cell).strip().lower() in _BLANK_WORDS for cell in distinct), True])[codes]

    def numbers(self, column: str, blank: float | None = None, negative: bool = True) -> Floats:
        """The column as finite numbers. Empty cells are errors, unless `blank` gives their value."""
        values = self.readings(column)
        skipped = (
            (self.texts(column) == "") if blank is not None and np.isnan(values).any() else np.zeros(len(self), bool)
        )
        if len(bad := np.flatnonzero(np.isnan(values).all(axis=1) & ~skipped)):
            cell = self.texts(column)[bad[0]]
            others = f" The column has {count(len(bad) - 1, 'more such cell')}." if len(bad) > 1 else ""
            fault = f'"{cell}" is not a number' if cell else "the cell is empty"
            raise InputError(f"{self.place(bad[0], column)}: {fault}. Fill it in, or drop the row.{others}")
        numbers = np.where(
            skipped, blank or 0.0, values[:, self._mark(column, np.where(skipped[:, None], 0.0, values))]
        )
        if not negative and len(bad := np.flatnonzero(numbers < 0)):
            raise InputError(
                f"{self.place(bad[0], column)}: {numbers[bad[0]]:g} is negative. Correct it, or drop the row."
            )
        return numbers

    def readings(self, column: str, rows: slice = slice(None)) -> Floats:
        """Rows by decimal marks: each cell's value if the mark is a point or a comma, and NaN where it has none."""
        cells = self.cells[column].iloc[rows]
        if pd.api.types.is_numeric_dtype(cells) and not pd.api.types.is_complex_dtype(cells):
            values = cells.to_numpy(dtype=float, na_value=np.nan)
            return np.repeat(np.where(np.isfinite(values), values, np.nan)[:, None], 2, axis=1)
        codes, distinct = pd.factorize(cells)
        return np.array([*map(readings, distinct), (np.nan, np.nan)])[codes]

    def _mark(self, column: str, values: Floats) -> int:
        """The column's decimal mark: by its own cells, by --decimal, or by the rest of the table."""
        fits = ~np.isnan(values).any(axis=0)
        if not fits.any():
            rare, usual = np.isnan(values).argmax(axis=0)[np.argsort(np.isnan(values).sum(axis=0))]
            texts = self.texts(column)
            raise InputError(
                f'{self.place(rare, column)}: "{texts[rare]}" has another decimal mark than "{texts[usual]}" in the '
                "same column. Write them alike."
            )
        if not fits.all() or not len(differing := np.flatnonzero(values[:, 0] != values[:, 1])):
            return int(fits.argmax())
        cell = self.texts(column)[row := differing[0]]
        mark = self.reading.decimal or self._usual_mark
        if mark is None and "," not in cell and self.delimiter != ";":
            mark = "."
        if mark is None:
            raise InputError(
                f'{self.place(row, column)}: "{cell}" is ambiguous: {values[row, 0]:.12g} with a decimal point, '
                f"{values[row, 1]:.12g} with a decimal comma. Give --decimal . or --decimal ,"
            )
        return MARKS.index(mark)

    @cached_property
    def _usual_mark(self) -> str | None:
        """The decimal mark of the columns that leave no doubt, if they agree."""
        marks = set()
        for column in self.columns:
            missing = np.isnan(self.readings(column, slice(_EVIDENCE_ROWS)))
            numeric = missing[~missing.all(axis=1)]
            if 2 * len(numeric) > len(missing) and numeric.any(axis=0).sum() == 1:
                marks.add(MARKS[numeric.any(axis=0).argmin()])
        return marks.pop() if len(marks) == 1 else None


def folded(name: str) -> str:
    return re.sub(r"[\s_]+", " ", unicodedata.normalize("NFKC", name)).strip().casefold()


def warn_of_lookalikes(labels: Iterable[str], what: str, reading: Reading) -> None:
    """Labels that differ only in letter case, spacing or a final stop stay distinct, but may be slips."""
    alike: dict[str, list[str]] = {}
    for label in dict.fromkeys(labels):
        alike.setdefault(folded(label).rstrip("."), []).append(f'"{label}"')
    if slips := [" and ".join(spellings) for spellings in alike.values() if len(spellings) > 1]:
        reading.warnings.append(
            f"These {what} look alike, and were kept apart: {listing(slips)}. If they are one, spell them alike."
        )


def as_text(cell: Any) -> str:
    """A cell as an id or a label: 7.0 is "7", and "007" stays."""
    if isinstance(cell, float | np.floating):
        return "" if np.isnan(cell) else str(int(cell)) if float(cell).is_integer() else str(cell)
    return "" if cell is None or cell is pd.NA else unicodedata.normalize("NFC", str(cell).strip())


def read_table(source: Any, reading: Reading) -> Table:
    """A table from a DataFrame, or from a CSV, TSV, Excel or Parquet file."""
    found = read_cells(source, reading)
    return found if isinstance(found, Table) else table_of_grid(found, reading)


def read_cells(source: Any, reading: Reading) -> Table | Grid:
    """A Table if the source marks its header itself, and otherwise the bare Grid."""
    if isinstance(source, pd.DataFrame):
        return table_of_frame(source, "The DataFrame", reading)
    if not is_path(source):
        raise InputError(f"A {type(source).__name__} cannot be read as a table. Give a path or a DataFrame.")
    content = read_bytes(path := Path(source), reading)
    if not content.startswith(b"PAR1"):
        return parse_grid(content, path, reading)
    return table_of_frame(read_parquet(content, path), str(path), reading)


def table_of_frame(frame: pd.DataFrame, name: str, reading: Reading) -> Table:
    """A named index becomes a column too. Values that cannot be compared, such as lists, become text."""
    cells = pd.DataFrame(frame).set_axis(_distinct(frame.columns), axis=1)
    if frame.index.name is not None and str(frame.index.name) not in cells:
        cells.insert(0, str(frame.index.name), frame.index)
    for column in cells.columns[cells.dtypes == np.dtype(object)]:
        cells[column] = cells[column].map(lambda cell: cell if pd.api.types.is_scalar(cell) else str(cell))
    if cells.empty:
        raise InputError(f"{name} has no rows, or no columns.")
    return Table(name, cells, reading)


def table_of_grid(grid: Grid, reading: Reading, header: Sequence[Any] | None = None) -> Table:
    """The rows below the header. With `header` given, the grid has none of its own."""
    start = grid.first_of_table()
    if titles := [row for row in grid.rows[:start] if any(cell != "" for cell in row)]:
        first = next(cell for cell in titles[0] if cell != "")
        reading.notes.append(f'{grid.name}: skipped {count(len(titles), "row")} above the table ("{first}").')
    if header is None:
        header, start = grid.rows[start], start + 1
    kept = [(at, row) for at, row in enumerate(grid.rows[start:], start + 1) if row.count("") < len(row)]
    if not kept:
        raise InputError(f"{grid.name} has a header but no rows. Check that it was saved whole.")
    width = len(header)
    check_cells(grid.name, len(kept) * width)
    cells = np.full((len(kept), width), "", dtype=object)
    for at, (number, row) in enumerate(kept):
        if any(cell != "" for cell in row[width:]):
            raise InputError(
                f"{grid.name}, row {number}: it has {len(row)} cells, and the header {width}. "
                f'Put quotes around cells that hold a "{grid.delimiter}", or name the extra column.'
            )
        cells[at, : min(width, len(row))] = row[:width]
    used = [at for at, name in enumerate(header) if name != "" or (cells[:, at] != "").any()]
    names = _distinct([header[at] for at in used])
    cells = cells if len(used) == width else cells[:, used]
    frame = pd.DataFrame(cells, [number for number, _ in kept], names, dtype=object, copy=False)
    return Table(grid.name, frame, reading, grid.delimiter)


def _distinct(names: Iterable[Any]) -> list[str]:
    """Names for all columns: an unnamed one is "column 3", and a repeat of "sales" is "sales (2)"."""
    seen: Counter[str] = Counter()
    distinct = []
    for at, name in enumerate(names, 1):
        text = as_text(name) or f"column {at}"
        while seen[text]:
            seen[text] += 1
            text = f"{text} ({seen[text]})"
        seen[text] += 1
        distinct.append(text)
    return distinct
