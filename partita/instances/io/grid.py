"""A CSV, TSV or Excel file as rows of cells, before anything is taken for a header."""

import csv
import re
import sys
from collections import Counter
from dataclasses import dataclass
from io import StringIO
from itertools import islice
from pathlib import Path
from statistics import median_high
from typing import Any

from partita.core.errors import InputError, listing, suggestion
from partita.instances.io.files import Reading, decode, read_bytes, unreadable_as
from partita.instances.io.limits import check_cells
from partita.instances.io.workbooks import open_workbook

_DELIMITERS = "\t;|,"
_SAMPLE_ROWS = 200

Row = list[Any]
"""Trimmed text, or the numbers of a workbook. An empty cell is ""."""


@dataclass(frozen=True)
class Grid:
    name: str
    rows: list[Row]
    """Every row, empty ones too: `rows[k]` is what a spreadsheet shows as row k + 1."""
    delimiter: str | None = None

    def first_of_table(self) -> int:
        """The index of the first row below any titles, which are rows with far fewer cells than the rest."""
        filled = [(at, row, sum(cell != "" for cell in row)) for at, row in enumerate(self.rows[:_SAMPLE_ROWS])]
        filled = [entry for entry in filled if entry[2]]
        if not filled:
            raise InputError(f"{self.name} has no rows at its top. Check that this is the right file or sheet.")
        usual = median_high(cells for *_, cells in filled)
        width = median_high(len(row) for _, row, _ in filled)
        for at, row, cells in filled:
            has_corner = row[0] == "" and cells >= usual - 1
            if cells >= usual or has_corner or (cells > usual / 2 and len(row) >= width - (width > 4)):
                return at
        raise AssertionError("the median row is as full as usual")


def parse_grid(content: bytes, path: Path, reading: Reading) -> Grid:
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _sheet(content, path, reading)
    text = decode(content, path, reading)
    if hint := re.match(r'"?sep=(.)"?[\r\n]', text):
        text = text[hint.end() - 1 :]
    delimiter = hint[1] if hint else _delimiter(text)
    lines = max(text.count("\n"), text.count("\r"))
    check_cells(path, text.count(delimiter) + lines, lines)
    if delimiter == " ":
        return Grid(str(path), [line.split() for line in text.splitlines()], delimiter)
    return Grid(str(path), _rows(text, delimiter, path), delimiter)


def _reader(text: str, delimiter: str, strict: bool = False) -> Any:
    return csv.reader(StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _delimiter(text: str) -> str:
    """The sign that splits most rows into equally many cells. Commas come last, since numbers and names hold them."""
    sample = text[:100_000]
    scores = {}
    for delimiter in _DELIMITERS:
        widths = Counter(len(row) for row in islice(_reader(sample, delimiter), _SAMPLE_ROWS) if len(row) > 1)
        scores[delimiter] = widths.total() + max(widths.values(), default=0)
    if max(scores.values()):
        return next(delimiter for delimiter in _DELIMITERS if scores[delimiter] >= 0.9 * max(scores.values()))
    widths = Counter(len(line.split()) for line in sample.splitlines()[:_SAMPLE_ROWS] if line.strip())
    return " " if 1 not in widths and widths.total() - max(widths.values(), default=0) <= 1 else ","


def _rows(text: str, delimiter: str, path: Path) -> list[Row]:
    """Quotes are read strictly. Failing that they are read leniently, unless one swallows the rows below it."""
    rows: list[Row] = []
    try:
        rows.extend([sys.intern(cell.strip()) for cell in row] for row in _reader(text, delimiter, strict=True))
    except csv.Error:
        try:
            for row in islice(_reader(text, delimiter), len(rows), None):
                if any("\n" in cell or "\r" in cell for cell in row):
                    raise csv.Error from None
                rows.append([cell.strip() for cell in row])
        except csv.Error:
            raise InputError(
                f'{path}, row {len(rows) + 1}: a quote (") is opened and not closed. Close it, or remove it.'
            ) from None
    return rows


def _sheet(content: bytes, path: Path, reading: Reading) -> Grid:
    with unreadable_as(path, "a workbook"):
        book = open_workbook(content, path)
        names, wanted = book.sheet_names, reading.sheet
        if wanted is None:
            name = next((name for name in names if book.get_sheet_by_name(name).height), names[0])
            if len(names) > 1:
                reading.notes.append(f'Read sheet "{name}" of {listing(names)}. --sheet picks another.')
        else:
            known = {str(at): name for at, name in enumerate(names, 1)} | {name.casefold(): name for name in names}
            if str(wanted).casefold() not in known:
                raise InputError(f'{path} has no sheet "{wanted}". {suggestion(str(wanted), names)}')
            name = known[str(wanted).casefold()]
        return _grid_of(book.get_sheet_by_name(name), str(path))


def all_sheets(path: Path) -> dict[str, Grid]:
    """The sheets of a workbook that are not empty, by name."""
    with unreadable_as(path, "a workbook"):
        book = open_workbook(read_bytes(path, Reading()), path, every_sheet=True)
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
        return {name: _grid_of(sheet, f'{path}, sheet "{name}"') for name, sheet in sheets.items() if sheet.height}


def _grid_of(sheet: Any, name: str) -> Grid:
    if sheet.end:
        check_cells(name, (sheet.end[0] + 1) * (sheet.end[1] + 1), sheet.end[0] + 1)
    return Grid(name, [[_cell(value) for value in row] for row in sheet.to_python(skip_empty_area=False)])


def _cell(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    return int(value) if float(value).is_integer() else value
