"""The sheets of a workbook: xlsx, xlsb, xls or ods."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from partita.instances.io.files import Reading, unreadable_as
from partita.instances.io.formats.workbook_size import open_workbook
from partita.instances.io.grid import Grid
from partita.instances.io.limits import check_cells


@dataclass(frozen=True)
class Workbook:
    """Its sheets are read one at a time, when they are asked for."""

    path: Path
    book: Any

    @property
    def names(self) -> list[str]:
        return list(self.book.sheet_names)

    def is_visible(self, name: str) -> bool:
        from python_calamine import SheetVisibleEnum

        return bool(self.book.sheets_metadata[self.names.index(name)].visible == SheetVisibleEnum.Visible)

    def grid(self, name: str, rows: int | None = None) -> Grid:
        """The sheet, or so many rows at its top."""
        with unreadable_as(self.path, "a workbook"):
            return _grid_of(self.book.get_sheet_by_name(name), str(self.path), rows)


def parse_workbook(content: bytes, path: Path, reading: Reading) -> Workbook:
    with unreadable_as(path, "a workbook"):
        return Workbook(path, open_workbook(content, path))


def parse_all_sheets(content: bytes, path: Path) -> dict[str, Grid]:
    """The sheets of a workbook that are not empty, by name."""
    with unreadable_as(path, "a workbook"):
        book = open_workbook(content, path, every_sheet=True)
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
        return {name: _grid_of(sheet, f'{path}, sheet "{name}"') for name, sheet in sheets.items() if sheet.height}


def _grid_of(sheet: Any, name: str, rows: int | None = None) -> Grid:
    if not sheet.end:
        return Grid(name, [])
    check_cells(name, (sheet.end[0] + 1) * (sheet.end[1] + 1), sheet.end[0] + 1)
    return Grid(name, [[_cell(value) for value in row] for row in sheet.to_python(skip_empty_area=False, nrows=rows)])


def _cell(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    return int(value) if float(value).is_integer() else value
