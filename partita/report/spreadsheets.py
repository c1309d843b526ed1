"""Tables for spreadsheets, with users' text kept as text."""

from pathlib import Path
from typing import TextIO

import numpy as np
import pandas as pd

from partita.problems.text import guarded


def write_csv(table: pd.DataFrame, path: Path | TextIO) -> None:
    columns = {at: _guarded_column(table.iloc[:, at]) for at in range(table.shape[1])}
    header = [guarded(str(name)) for name in table.columns]
    pd.DataFrame(columns, copy=False).to_csv(path, index=False, header=header, lineterminator="\n")


def _guarded_column(column: pd.Series) -> pd.Series:
    if pd.api.types.is_numeric_dtype(column):
        return column
    codes, distinct = pd.factorize(column)
    if not any(isinstance(cell, str) and guarded(cell) != cell for cell in distinct):
        return column
    cells = [guarded(cell) if isinstance(cell, str) else cell for cell in distinct]
    return pd.Series(np.array([*cells, None], dtype=object)[codes], index=column.index, dtype=object)
