"""The sheets of a workbook: xlsx, xlsb, xls or ods."""

from pathlib import Path
from typing import Any

from partita.core.errors import InputError, listing, suggestion
from partita.instances.io.files import Reading, unreadable_as
from partita.instances.io.formats.workbook_size import open_workbook
from partita.instances.io.grid import Grid
from partita.instances.io.limits import check_cells


def parse_sheet(content: bytes, path: Path, reading: Reading) -> Grid:
    """The sheet that `reading` names or numbers, or else the first that is not empty."""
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


def parse_all_sheets(content: bytes, path: Path) -> dict[str, Grid]:
    """The sheets of a workbook that are not empty, by name."""
    with unreadable_as(path, "a workbook"):
        book = open_workbook(content, path, every_sheet=True)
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
