"""Card sorts: wide tables, long tables, and a pile per line."""

import re
from collections import Counter
from itertools import groupby

import numpy as np
import pandas as pd

from partita.core.errors import InputError, count, listing
from partita.instances.hcp.views import OBJECT, PERSON, PILE, Views
from partita.instances.io.columns import Table, as_text, folded, warn_of_lookalikes
from partita.instances.io.files import Reading
from partita.instances.io.grid import Grid
from partita.instances.io.rows import check_ids
from partita.problems.hcp import check_size

_REMARKS = re.compile(r"(remark|note|comment|description)s?")
_LONG_REPEATS = 0.5  # in a long sort each person has at least two rows, so half of the first column repeats
_PILES_DISTINCT = 0.8  # of the names in a block: a person lists each card once, give or take a slip
_PILES_SHARED = 0.75  # all blocks together have at most this share of the names that they have one by one


def wide_sort(table: Table, by_person: bool | None = None) -> Views:
    """A pile label per cell. Rows are objects, unless the first column is named like a person."""
    if table.cells.index.dtype.kind not in "iu" and table.cells.index.name is None:
        table = Table(table.name, table.cells.reset_index(names="object"), table.reading)
    table, headings = table.without_totals(), table.named_like(OBJECT) + table.named_like(PERSON)
    first = headings[0] if len(headings) == 1 else table.columns[0]
    if remarks := [column for column in table.named_like(_REMARKS) if column != first]:
        table.reading.warnings.append(f"{table.name}: these columns were not taken for sorts: {listing(remarks)}.")
    others = [column for column in table.columns if column not in (first, *remarks)]
    if not others:
        raise InputError(
            f"{table.name} has one column only. A wide sort has the objects, and then a column per person."
        )
    by_person = bool(PERSON.fullmatch(folded(first))) if by_person is None else by_person
    check_ids(
        table, first, names := table.texts(first), "Give each row its own name, or say what the file is with --layout."
    )
    piles = np.column_stack([np.where(table.blanks(column), "", table.texts(column)) for column in others])
    rows = np.repeat(names, len(others))
    columns = np.tile(np.array(others, dtype=object), len(names))
    people, objects = (rows, columns) if by_person else (columns, rows)
    layout = f"a wide sort, with a row per {'person' if by_person else 'object'}"
    return _of_placements(layout, people, objects, piles.ravel(), table.reading)


def long_columns(table: Table, person: str | None, card: str | None, pile: str | None) -> list[str] | None:
    """The columns of person, card and pile: as given, or by their usual names."""
    cards = sorted(table.named_like(OBJECT), key=lambda column: folded(column).endswith("id"))
    if len(cards) > 1 and len(set(table.texts(cards[0]))) < len(set(table.texts(cards[-1]))):
        cards.reverse()  # two cards share a label
    piles = sorted(table.named_like(PILE), key=lambda column: not folded(column).endswith("id"))
    usual = (table.named_like(PERSON), cards, piles)
    found = [
        [table.column(given)] if given else known for given, known in zip((person, card, pile), usual, strict=True)
    ]
    if all(found):
        return [columns[0] for columns in found]
    if len(table.columns) == 3 and pd.Index(table.texts(table.columns[0])).duplicated().mean() >= _LONG_REPEATS:
        left = iter(column for column in table.columns if column not in {columns[0] for columns in found if columns})
        return [columns[0] if columns else next(left) for columns in found]
    return None


def long_sort(table: Table, columns: list[str]) -> Views:
    person, card, pile = columns
    for column in (person, card):
        if len(empty := np.flatnonzero(table.texts(column) == "")):
            raise InputError(f"{table.place(empty[0], column)}: the cell is empty. Fill it in, or drop the row.")
    layout = f'a long sort: people in "{person}", cards in "{card}" and piles in "{pile}"'
    piles = np.where(table.blanks(pile), "", table.texts(pile))
    found = _of_placements(layout, table.texts(person), table.texts(card), piles, table.reading)
    return Views(layout, found.people, found.objects, found.sorts, table=table, person_column=person)


def blocks(grid: Grid) -> list[list[list[str]]]:
    """The filled cells of each line, in the blocks that empty lines separate."""
    lines = ([as_text(cell) for cell in row if cell != ""] for row in grid.rows)
    return [list(block) for filled, block in groupby(lines, bool) if filled]


def looks_like_piles(grid: Grid) -> bool:
    """Several blocks, which hardly repeat a name within themselves but share most of their names."""
    cards = [[card for line in block for card in line] for block in blocks(grid)]
    distinct = sum(len(set(own)) for own in cards)
    listed = sum(map(len, cards))
    return (
        len(cards) > 1 and distinct >= _PILES_DISTINCT * listed and len(set().union(*cards)) <= _PILES_SHARED * distinct
    )


def pile_lines(grid: Grid, reading: Reading) -> Views:
    """A pile per line, and an empty line between people, who are numbered from 1."""
    found = blocks(grid)
    if (
        len(found) > 2
        and len(found[0]) == 1
        and not {card for own in found[1:] for line in own for card in line} & set(found[0][0])
    ):
        reading.notes.append(f'{grid.name}: skipped the title "{found.pop(0)[0][0]}".')
    placed = [
        (str(person), card, str(pile))
        for person, block in enumerate(found, 1)
        for pile, line in enumerate(block)
        for card in line
    ]
    people, cards, piles = np.array(placed, dtype=object).T
    return _of_placements("a pile per line", people, cards, piles, reading)


def _of_placements(layout: str, people: np.ndarray, cards: np.ndarray, piles: np.ndarray, reading: Reading) -> Views:
    """From (person, card, pile) triples, where the pile "" is none."""
    person, names = pd.factorize(people)
    card, objects = pd.factorize(cards)
    check_size(len(names), len(objects))
    placed = pd.DataFrame({"person": person, "card": card, "pile": piles})[piles != ""]
    if (again := placed.duplicated(["person", "card"])).any():
        reading.warnings.append(
            f"{_cases(placed[again]['person'].to_numpy(), names)} a card was listed twice. It stays in its first pile."
        )
    placed = placed[~again]
    warn_of_lookalikes(objects, "cards", reading)
    own_piles = placed.drop_duplicates(["person", "pile"])
    warn_of_lookalikes(names[own_piles["person"]] + ": " + own_piles["pile"].to_numpy(dtype=object), "piles", reading)
    sorts = np.full((len(names), len(objects)), -1)
    sorts[placed["person"], placed["card"]] = pd.factorize(placed["pile"])[0]
    for row in sorts:
        row[row >= 0] = pd.factorize(row[row >= 0])[0]
    idle = sorts.max(axis=1) < 0
    if (missing := (sorts < 0) & ~idle[:, None]).any():
        reading.warnings.append(
            f"{_cases(np.nonzero(missing)[0], names)} a card was left out. For that person it is unlike every other "
            "card, and it does not count as a pile."
        )
    if len(names) > 3 and (rare := (sorts >= 0).sum(axis=0) <= 1).any():
        reading.warnings.append(f"Sorted by one person at most, and kept: {listing(objects[rare])}. Are these slips?")
    return Views(layout, pd.Index(names, dtype=object), pd.Index(objects, dtype=object), sorts)


def _cases(people: np.ndarray, names: np.ndarray) -> str:
    counts = Counter(names[people])
    return f"In {count(len(people), 'case')} ({listing((f'{name}: {times}' for name, times in counts.items()), 5)})"
