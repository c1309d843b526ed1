"""The activities to balance, from the user's naming of columns and tolerances."""

from collections.abc import Iterable, Mapping
from typing import Any

from partita.core.errors import InputError, share
from partita.instances.io.table import Table
from partita.problems.territory import Activity

DEFAULT_TOLERANCE = 0.05


def read_activities(
    table: Table,
    balance: Mapping[str, Any] | Iterable[str] | str | None,
    tolerance: float | str | None,
    stated: Mapping[str, float],
) -> tuple[Activity, ...]:
    """An activity's tolerance is its own, or else `tolerance`, or else the one `stated` in the file, or else 5%."""
    wanted = dict.fromkeys(stated) if balance is None else _requests(table, balance)
    if balance is None and not stated:
        table.reading.warnings.append("No activity is balanced, so territories may differ in size. See --balance.")
    activities = []
    for column, own in wanted.items():
        chosen = next(value for value in (own, tolerance, stated.get(column), DEFAULT_TOLERANCE) if value is not None)
        allowed = share(f'The tolerance of "{column}"', chosen)
        values = table.numbers(column, negative=False)
        if not values.any():
            table.reading.warnings.append(f'Activity "{column}" is all zero, and was skipped.')
            continue
        if allowed > 1:
            table.reading.warnings.append(
                f'The tolerance of "{column}" is ±{allowed:.0%}. For {allowed:g}%, write {allowed / 100:g}.'
            )
        activities.append(Activity(column, values, allowed))
    return tuple(activities)


def _requests(table: Table, balance: Mapping[str, Any] | Iterable[str] | str) -> dict[str, Any]:
    """The tolerance asked for each column, or None."""
    if isinstance(balance, Mapping):
        pairs = list(balance.items())
    else:
        if isinstance(balance, str):
            balance = [balance] if table.find([balance]) else [item for item in balance.split(",") if item.strip()]
        pairs = [_split(table, str(item)) for item in balance]
    wanted = {table.column(name): own for name, own in pairs}
    if len(wanted) < len(pairs):
        raise InputError("An activity is named twice in --balance. Name each once.")
    return wanted


def _split(table: Table, item: str) -> tuple[str, str | None]:
    name, colon, own = item.rpartition(":")
    return (name, own) if colon and not table.find([item]) else (item, None)
