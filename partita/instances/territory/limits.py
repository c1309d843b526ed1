"""`--at-most` and `--at-least`, and the built-in amount `count`."""

import math
from collections.abc import Mapping
from typing import Any

from partita.core.arrays import Floats
from partita.core.errors import InputError, assignments
from partita.instances.io.columns import Table, folded
from partita.problems.territory import Limit

COUNT = "count"
"""An amount of 1 per input row, unless a column has that name."""


def amount_named(table: Table, name: object) -> str:
    """The column that the user means, or `COUNT`."""
    if folded(str(name)) == COUNT and not table.find([COUNT]):
        return COUNT
    if any(sign in str(name) for sign in "<>≤≥") and not table.find([str(name)]):
        raise InputError(f'{table.name} has no column "{name}". Give a limit as --at-most or --at-least COL=NUMBER.')
    return table.column(name)


def limits_asked(table: Table, at_least: Any, at_most: Any) -> dict[str, dict[str, float]]:
    """By amount, the ends that are given, under their names in `Limit`."""
    ends: dict[str, dict[str, float]] = {}
    for end, flag, given in (("most", "--at-most", at_most), ("least", "--at-least", at_least)):
        for item in [] if given is None else given if isinstance(given, list | tuple) else _items(given):
            for name, value in assignments(flag, item).items():
                if end in (own := ends.setdefault(amount_named(table, name), {})):
                    raise InputError(f'"{name}" is named twice in {flag}. Name each once.')
                own[end] = _number(flag, name, value)
    return ends


def read_limits(amounts: Mapping[str, Floats], asked: Mapping[str, Mapping[str, float]]) -> tuple[Limit, ...]:
    return tuple(Limit(name, amounts[name], **ends) for name, ends in asked.items())


def _items(given: Any) -> list[Any]:
    return given.split(",") if isinstance(given, str) else [given]


def _number(flag: str, name: str, value: Any) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not 0 <= number < math.inf:
        raise InputError(f'{flag}: the limit of "{name}" is "{value}". Give a plain number of 0 or more, such as 1200.')
    return number
