"""Text whose cells are separated by commas, semicolons, tabs, bars or spaces."""

import csv
import re
import sys
from collections import Counter
from io import StringIO
from itertools import islice
from pathlib import Path
from typing import Any

from partita.core.errors import InputError
from partita.instances.io.files import Reading, decode
from partita.instances.io.formats.r_tables import parse_r_table
from partita.instances.io.grid import SAMPLE_ROWS, Grid, Row
from partita.instances.io.limits import MOST_BYTES, check_cells

_DELIMITERS = "\t;|,"
_SAMPLE_LETTERS = 100_000
_NEARLY_AS_GOOD = 0.9  # of the best score: a few titles or ragged rows must not hand the choice to the comma


def parse_delimited(content: bytes, path: Path, reading: Reading) -> Grid:
    """The separator is guessed, unless the first line names it as Excel does: sep=;"""
    text = decode(content, path, reading)
    if of_r := parse_r_table(text, path):
        return of_r
    if hint := re.match(r'"?sep=(.)"?[\r\n]', text):
        text = text[hint.end() - 1 :]
    delimiter = hint[1] if hint else _delimiter(text)
    lines = max(text.count("\n"), text.count("\r"))
    check_cells(path, text.count(delimiter) + lines, lines)
    rows = [line.split() for line in text.splitlines()] if delimiter == " " else _rows(text, delimiter, path)
    return Grid(str(path), rows, delimiter)


def _reader(text: str, delimiter: str, strict: bool = False) -> Any:
    csv.field_size_limit(max(csv.field_size_limit(), MOST_BYTES))  # a polygon in WKT passes the usual 128 kB
    return csv.reader(StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _delimiter(text: str) -> str:
    """The sign that splits most rows into equally many cells. Commas come last, since numbers and names hold them."""
    sample = text[:_SAMPLE_LETTERS]
    scores, splits_first, splits_all = {}, [], []
    for delimiter in _DELIMITERS:
        sizes = [len(row) for row in islice(_reader(sample, delimiter), SAMPLE_ROWS) if row]
        widths = Counter(size for size in sizes if size > 1)
        scores[delimiter] = widths.total() + max(widths.values(), default=0)
        if widths and sizes[0] > 1:
            splits_first.append(delimiter)
            if len(set(sizes if len(sample) == len(text) else sizes[:-1])) == 1:
                splits_all.append(delimiter)
    if best := max(scores.values()):
        chosen = next(delimiter for delimiter in _DELIMITERS if scores[delimiter] >= _NEARLY_AS_GOOD * best)
        return splits_all[0] if splits_all and chosen not in splits_first else chosen  # as in SRID=4326;POINT (1 2)
    widths = Counter(len(line.split()) for line in sample.splitlines()[:SAMPLE_ROWS] if line.strip())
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
