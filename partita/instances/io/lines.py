"""Benchmark files: lines of fields, some of which count the lines that follow."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from partita.core.errors import InputError


class Lines:
    """The non-empty lines of a file of whitespace-separated fields, taken in order."""

    def __init__(self, path: Path, rows: Iterable[list[str]]) -> None:
        numbered = [(number, fields) for number, fields in enumerate(rows, 1) if fields]
        self.path = path
        self.left = len(numbered)
        self.number = 0
        self._lines: Iterator[tuple[int, list[str]]] = iter(numbered)

    def take(self, fields: int, what: str) -> list[str]:
        """The next line, which must have at least so many fields."""
        if not self.left:
            raise InputError(f"{self.path} ends where {what} should follow. Check that the file is whole.")
        self.left -= 1
        self.number, line = next(self._lines)
        if len(line) < fields:
            raise self.error(f'expected {what}, but found "{" ".join(line)}"')
        return line

    def count(self, text: str, what: str) -> int:
        """A number of lines to come."""
        if not (text.isascii() and text.isdigit() and len(text) < 18):
            raise self.error(f'expected {what}, but found "{text}"')
        if int(text) > self.left:
            raise self.error(f"{what} is {int(text):,}, but only {self.left:,} lines follow")
        return int(text)

    def error(self, fault: str) -> InputError:
        return InputError(f"{self.path}, line {self.number}: {fault}. Correct the file.")
