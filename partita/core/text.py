"""Users' text must stay text: a spreadsheet must not run it, and a terminal must not obey it."""

import re
from collections.abc import Iterable

_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NUMBER = re.compile(r"[+-]?(\d[\d.,\s']*|[.,]\d+)([eE][+-]?\d+)?%?")
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,15}")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def guarded(text: str) -> str:
    """A CSV cell that no spreadsheet takes for a formula: an apostrophe goes before = + - and @, except in numbers."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def unguarded(text: str) -> str:
    """The inverse of `guarded`."""
    return text[1:] if text.startswith("'") and guarded(text[1:]) == text else text


def printable(text: str) -> str:
    """Text with its control characters spelled out. Line ends and tabs stay."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def are_whole_numbers(labels: Iterable[str]) -> bool:
    """Whether nothing is lost if all become numbers. "007" would lose its zeros."""
    return all(map(_WHOLE.fullmatch, set(labels)))
