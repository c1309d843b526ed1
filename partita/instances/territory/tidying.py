"""Reads `--tidy`."""

from typing import Any

from partita.core.errors import InputError, share


def read_tidy(value: Any) -> float | None:
    """A share, given as 0.01 or "1%". A bare 1 is refused, since it may mean either 1% or 100%."""
    if value is None:
        return None
    number = share("--tidy", value)
    if number >= 1 and "%" not in str(value):
        raise InputError(
            f'--tidy is "{value}". For {number:g}% of the objective, write {number:g}% or {number / 100:g}.'
        )
    return number
