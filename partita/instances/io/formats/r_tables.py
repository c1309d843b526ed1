"""Tables as R's write.table leaves them: the header has no cell above the row names, and spaces may separate."""

import csv
import re
from dataclasses import replace
from pathlib import Path

from partita.instances.io.files import unreadable_as
from partita.instances.io.grid import Grid
from partita.instances.io.limits import check_cells

_QUOTED_NAMES = re.compile(r'"[^"\r\n]*"( "[^"\r\n]*")+ *[\r\n]')


def parse_r_table(text: str, path: Path) -> Grid | None:
    """None unless the first line is names in quotes with spaces between. A name may hold a space too."""
    if not _QUOTED_NAMES.match(text):
        return None
    check_cells(path, text.count(" ") + text.count("\n"))
    with unreadable_as(path, "a table of R"):
        rows = csv.reader(text.splitlines(), delimiter=" ", escapechar="\\", skipinitialspace=True)
        return with_corner(Grid(str(path), [[cell.strip() for cell in row] for row in rows], " "))


def with_corner(grid: Grid) -> Grid:
    """With an empty cell before the header, if every row below it is one cell longer and starts with its own name."""
    header, *rows = grid.filled_rows() or [[]]
    short = len(header) > 1 and len(rows) > 1 and all(len(row) == len(header) + 1 for row in rows)
    if not short or all(row[-1] == "" for row in rows) or len({row[0] for row in rows} - {""}) < len(rows):
        return grid
    at = grid.rows.index(header)
    return replace(grid, rows=[*grid.rows[:at], ["", *header], *grid.rows[at + 1 :]])
