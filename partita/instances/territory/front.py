"""`read_front`: a territory problem, and the activity to equalise."""

from dataclasses import replace
from typing import Any

from partita.core.errors import InputError, suggestion
from partita.instances.io.columns import Table
from partita.instances.io.files import Reading
from partita.instances.territory.reader import read_territory
from partita.problems.front import FrontProblem
from partita.problems.territory import Activity

OPTIONS = (
    "balance", "tolerance", "weight", "id", "x", "y", "lat", "lon", "location", "edges", "distances", "adjacency",
    "bridges", "sheet", "decimal", "encoding",
)  # fmt: skip


def read_front(source: Any, p: int | None = None, *, equalize: str, **options: Any) -> FrontProblem:
    """Read units whose plans are to trade compactness against the balance of one activity.

    Parameters
    ----------
    source : path, DataFrame, GeoDataFrame or networkx graph
        As for `read_territory`.
    p : int, optional
        The number of territories. It is needed unless a ``.dat`` file gives it.
    equalize : str
        The column whose imbalance is the second objective.
    **options
        Those of `read_territory`, less the objective and the side constraints. Only the activities named in
        ``balance`` are constraints, also for a ``.dat`` file.

    Returns
    -------
    FrontProblem
        For `solve` or `evaluate`.

    Raises
    ------
    InputError
        If the source or an option cannot be used. The message says where, what, and what to do.

    Warns
    -----
    InputWarning
        If the input is usable, but something was done about it, such as leaving a row unassigned.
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
