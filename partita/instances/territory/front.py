"""`read_front`: a territory problem, and the activity to equalise."""

from dataclasses import replace
from typing import Any

from partita.core.errors import InputError, suggestion
from partita.instances.io.files import Reading
from partita.instances.io.table import Table
from partita.instances.territory.reader import read_territory
from partita.problems.front import FrontProblem
from partita.problems.territory import Activity

OPTIONS = (
    "balance", "tolerance", "weight", "id", "x", "y", "lat", "lon", "edges", "distances", "adjacency", "bridges",
    "sheet", "decimal", "encoding",
)  # fmt: skip


def read_front(source: Any, p: int | None = None, *, equalize: str, **options: Any) -> FrontProblem:
    """Read units as `read_territory` does, with its options for the input and for `balance`.

    The imbalance of the column `equalize` is the second objective. Only the activities named in `balance` are
    constraints, also for a .dat file.
    """
    for name in options.keys() - set(OPTIONS):
        raise InputError(f'A front has no option "{name}". {suggestion(name, OPTIONS)}')
    options["balance"] = options.get("balance") or ()
    base = read_territory(source, p, **options)
    roster = base.roster
    cells = roster.table.loc[roster.ids]
    table = Table(
        next(iter(roster.source["files"]), "The input"), cells, Reading(decimal=options.get("decimal")), row_word="id"
    )
    values = table.numbers(column := table.column(equalize), negative=False)
    return FrontProblem(
        replace(base, roster=replace(roster, source={**roster.source, "equalize": column})),
        Activity(column, values, 0.0),
    )
