"""Which sheet of a workbook, or which layer of a map file, holds the table."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from partita.core.errors import InputError, listing, suggestion
from partita.instances.io.files import Reading
from partita.instances.io.guesses import Candidate, guess


def named_part(word: str, names: Sequence[str], path: Path, wanted: str | int) -> str:
    """The sheet or layer that the user names, or numbers from 1."""
    known = {str(at): name for at, name in enumerate(names, 1)} | {name.casefold(): name for name in names}
    if str(wanted).casefold() not in known:
        raise InputError(f'{path} has no {word} "{wanted}". {suggestion(str(wanted), names)}')
    return known[str(wanted).casefold()]


def narrowed(names: Iterable[str], *tests: Callable[[str], object]) -> list[str]:
    """Those that pass each test in turn. A test that none passes tells nothing."""
    left = list(names)
    for test in tests:
        if len(left) > 1:
            left = [name for name in left if test(name)] or left
    return left


def guess_part(word: str, plausible: Sequence[str], names: Sequence[str], path: Path, reading: Reading) -> str:
    """The one `plausible` among all `names`. --sheet speaks of the main file, and FILE#NAME of any."""
    if len(names) == 1:
        return names[0]
    candidates = [
        Candidate(
            name,
            f'"{name}" in {path.name}, which has {listing(names)}' if len(plausible) == 1 else f'{word} "{name}"',
            f'"{path}#{name}"' if reading.is_beside else f'--sheet "{name}"',
        )
        for name in plausible
    ]
    return guess(word.capitalize(), candidates, str(path), reading) or names[0]
