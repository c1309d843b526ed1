"""Which layout a source has."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from partita.core.errors import InputError, check_choice
from partita.core.npy import Header
from partita.instances.hcp import sorts, stacks
from partita.instances.hcp.views import Views
from partita.instances.io.columns import Table, as_text
from partita.instances.io.files import Reading, is_path, read_bytes, suffix_of, unreadable_as
from partita.instances.io.formats.workbooks import parse_all_sheets
from partita.instances.io.grid import Grid
from partita.instances.io.numerals import is_number
from partita.instances.io.table import read_cells, table_of_bare_grid, table_of_grid
from partita.problems.hcp import check_size

LAYOUTS = ("wide", "wide-by-person", "long", "piles", "stacked")
_TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".parquet")


@dataclass(frozen=True)
class LayoutOptions:
    """What the user says about the layout, and about the columns of a long sort."""

    layout: str | None = None
    person: str | None = None
    card: str | None = None
    pile: str | None = None

    def __post_init__(self) -> None:
        if self.layout is not None:
            check_choice("layout", self.layout, LAYOUTS)

    def allow(self, layout: str) -> bool:
        return self.layout in (None, layout)


def read_views(source: Any, options: LayoutOptions, reading: Reading) -> Views:
    if parts := _parts(source, reading):
        return stacks.separate(parts, reading)
    if is_path(source) and suffix_of(Path(source)) == ".npy":
        source = _array(Path(source), reading)
    if isinstance(source, pd.DataFrame):
        source = source.reset_index() if source.index.nlevels > 1 else source
    elif not is_path(source):
        return stacks.of_array(source)
    found = read_cells(source, reading)
    return _of_table(found, options) if isinstance(found, Table) else _of_grid(found, options, reading)


def _array(path: Path, reading: Reading) -> np.ndarray:
    """The size that the header claims is checked before room is made for it."""
    content = read_bytes(path, reading)
    with unreadable_as(path, "an array"):
        header = Header.read(BytesIO(content))
        check_size(math.prod(header.shape[:-2]), max(header.shape[-2:]))
        header.check(len(content))
        return np.load(BytesIO(content), allow_pickle=False)


def _parts(source: Any, reading: Reading) -> dict[str, Any] | None:
    """By person, if the source has a separate matrix for each: a mapping, files, a folder, or a workbook's sheets."""
    if isinstance(source, Mapping):
        return {as_text(person): matrix for person, matrix in source.items()}
    if is_path(source) and Path(source).is_dir():
        files = sorted(file for file in Path(source).iterdir() if suffix_of(file) in _TABLE_ENDINGS)
        if not (source := [file for file in files if not file.name.startswith((".", "~"))]):
            raise InputError("The folder has no tables. Give a file, or a folder with a matrix per person.")
    if isinstance(source, list | tuple) and source and all(map(is_path, source)):
        names = [Path(Path(file).name.removesuffix(".gz")).stem for file in source]
        return dict(zip(names if len(set(names)) == len(names) else map(str, source), source, strict=True))
    if isinstance(source, list | tuple) and all(isinstance(part, pd.DataFrame) for part in source):
        return {str(at): part for at, part in enumerate(source)}
    if is_path(source) and reading.sheet is None and suffix_of(Path(source)) in (".xlsx", ".xls", ".xlsm", ".ods"):
        sheets = parse_all_sheets(read_bytes(Path(source), Reading()), Path(source))
        if len(sheets) > 1 and sum(map(_is_matrix, sheets.values())) > len(sheets) / 2:
            reading.files.append(str(source))
            return sheets
    return None


def _is_matrix(grid: Grid) -> bool:
    rows = grid.filled_rows()
    return len(rows) > 1 and all(at <= len(row) and row[-at] == 0 for at, row in enumerate(rows[:0:-1][:3], 1))


def _of_grid(grid: Grid, options: LayoutOptions, reading: Reading) -> Views:
    if options.layout == "piles" or (options.layout is None and sorts.looks_like_piles(grid)):
        return sorts.pile_lines(grid, reading)
    first = grid.first_row
    if options.allow("stacked") and all(map(is_number, first)):
        bare = table_of_bare_grid(grid, Reading(decimal=reading.decimal))
        if views := stacks.unnamed_stack(bare):
            return views
    return _of_table(table_of_grid(grid, reading), options)


def _of_table(table: Table, options: LayoutOptions) -> Views:
    if options.allow("stacked") and not options.pile:
        if found := stacks.stacked_columns(table, options.person):
            return stacks.stacked(table, *found)
        if views := stacks.unnamed_stack(table):
            return views
    if options.allow("long") and (columns := sorts.long_columns(table, options.person, options.card, options.pile)):
        return sorts.long_sort(table, columns)
    if options.layout in ("long", "stacked", "piles") or options.pile or options.card:
        needs = "a column of people, one of objects, and one named after each object"
        needs = needs if options.layout == "stacked" else "three columns: name them with --id, --card and --pile"
        raise InputError(f"{table.name} does not have that layout. It needs {needs}.")
    if len(table.columns) == 1:
        raise InputError(
            f"{table.name} is a plain list, and not a sort. If it names the cards, give the sort as the file, and this "
            "list with --names."
        )
    return sorts.wide_sort(table, None if options.layout is None else options.layout == "wide-by-person")
