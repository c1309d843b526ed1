"""Tables as R's write.table leaves them: the header has no cell above the row names, and spaces may separate."""

import csv
import re
from dataclasses import replace
from pathlib import Path

from partita.instances.io.files import Reading, read_text, unreadable_as
from partita.instances.io.grid import Grid
from partita.instances.io.limits import check_cells

_QUOTED_NAMES = re.compile(r'"[^"\r\n]*"( "[^"\r\n]*")+ *[\r\n]')


def with_quoted_cells(grid: Grid, path: Path, reading: Reading) -> Grid:
    """The file read again, if its first line is names in quotes with spaces between. A name may hold a space too."""
    if grid.delimiter is None or not any('"' in cell for row in grid.rows[:1] for cell in row):
        return grid
    text = read_text(path, Reading(encoding=reading.encoding))
    if not _QUOTED_NAMES.match(text):
        return grid
    check_cells(path, text.count(" "))
    with unreadable_as(path, "a table of R"):
        rows = csv.reader(text.splitlines(), delimiter=" ", escapechar="\\", skipinitialspace=True)
        return Grid(grid.name, [[cell.strip() for cell in row] for row in rows], " ")


def with_corner(grid: Grid) -> Grid:
    """With an empty cell before the header, if every row below it is one cell longer and starts with its own name."""
    header, *rows = grid.filled_rows() or [[]]
    short = len(header) > 1 and len(rows) > 1 and all(len(row) == len(header) + 1 for row in rows)
    if not short or all(row[-1] == "" for row in rows) or len({row[0] for row in rows} - {""}) < len(rows):
        return grid
    at = grid.rows.index(header)
    return replace(grid, rows=[*grid.rows[:at], ["", *header], *grid.rows[at + 1 :]])
