"""The formats that hold one table. A new one is a file here and a row in `FORMATS`, and then all readers take it.

A parser checks `limits` before it makes room for anything, and turns a library's errors into `InputError`.
"""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from partita.instances.io.files import ZIP_SIGNATURE, Reading
from partita.instances.io.formats.delimited import parse_delimited
from partita.instances.io.formats.parquet import parse_parquet
from partita.instances.io.formats.workbooks import Workbook, parse_workbook
from partita.instances.io.grid import Grid

Parser = Callable[[bytes, Path, Reading], Grid | pd.DataFrame | Workbook]
"""Gives a DataFrame if the format marks its header, a Workbook if it has sheets, and otherwise a Grid."""

FORMATS: dict[bytes, Parser] = {
    b"PAR1": parse_parquet,
    ZIP_SIGNATURE: parse_workbook,  # xlsx, xlsb and ods
    b"\xd0\xcf\x11\xe0": parse_workbook,  # xls
}
"""By the bytes that a file starts with, since its name may lie. Any other file is taken for delimited text."""


def parse(content: bytes, path: Path, reading: Reading) -> Grid | pd.DataFrame | Workbook:
    parser = next((FORMATS[signature] for signature in FORMATS if content.startswith(signature)), parse_delimited)
    return parser(content, path, reading)
