"""The range of a figure over the groups, as text."""

from collections.abc import Callable, Collection

from partita.report.words import number


def span(values: Collection[float], written: Callable[[float], str] = number) -> str:
    """'9 to 91', or '20' if the least and the greatest read the same."""
    return " to ".join(dict.fromkeys([written(min(values)), written(max(values))]))
