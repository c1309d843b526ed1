"""Whether a sort's first row is a header."""

from partita.instances.hcp.vocabulary import KEY, OBJECT, PERSON, PILE
from partita.instances.io.columns import as_text
from partita.instances.io.evidence import called
from partita.instances.io.grid import Grid
from partita.instances.io.guesses import Candidate, ambiguous
from partita.instances.io.numerals import is_number

_FEWEST_NUMBERED = 4  # a row of piles may well be 1, 2, 3, but hardly goes on like that


def has_header(grid: Grid) -> bool:
    """A row of data has cells that come again below them. The names in a header are distinct, and do not."""
    top, *rows = grid.filled_rows(grid.start)
    first = list(map(as_text, top))
    rows = [row for row in rows if row != top]

    def comes_again(at: int) -> bool:
        return top[at] != "" and any(len(row) > at and row[at] == top[at] for row in rows)

    if comes_again(0) and any(map(comes_again, range(1, len(top)))):
        return False
    if first[0] == "" or called(first[:1], KEY) or any(called(first, pattern) for pattern in (PERSON, OBJECT, PILE)):
        return True
    rest = [cell for cell in first[1:] if cell]
    like_piles = 2 * sum(map(comes_again, range(len(top)))) >= len(rest) > 0
    if len(set(rest)) < len(rest) and (like_piles or all(map(is_number, rest))):
        return False
    numbered = len(rest) >= _FEWEST_NUMBERED and rest == [str(at + 1) for at in range(len(rest))]
    if like_piles and not numbered:
        candidates = [
            Candidate(True, "the names of the columns", "--header"),
            Candidate(False, "a row of the sort", "--no-header"),
        ]
        raise ambiguous("First row", candidates, grid.name)
    return True
