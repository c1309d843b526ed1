"""Which way round a sort is: whether these are its people and those its cards, or the reverse."""

import re

import numpy as np

from partita.instances.hcp.labels import FEWEST_CARDS, Labels
from partita.instances.hcp.vocabulary import A_PERSON, AN_OBJECT, FACT, PERSON_CODE
from partita.instances.io.columns import worded
from partita.instances.io.evidence import called

_FEWEST_PRIVATE = 3  # labels, and so many times those the other way round


def plausible(labels: Labels, heading: bool | None = None) -> list[bool]:
    """True for `labels` as they are, and False for their transpose. `heading` is what a column's name says.

    Clear names decide, unless both the codes and the cells speak against them. Otherwise those two decide. The list is
    empty if nothing speaks for either.
    """
    ways = {True: labels, False: labels.transposed}
    clear = {way for way, own in ways.items() if way == heading or _named(own)}
    coded = {way for way, own in ways.items() if _most(own.people, PERSON_CODE)}
    coded = coded if len(coded) == 1 else set()
    if len(clear) == 1 and coded <= clear:
        return list(clear)
    cells = _by_cells(labels.only(*(~_are_facts(names) for names in (labels.people, labels.cards))))
    found = (clear | (coded & cells)) if clear else (coded | cells)
    return [way for way in (False, True) if way in found]


def _named(labels: Labels) -> bool:
    """Nobody is called "age", be it a fact about people or a card."""
    return (
        _most(labels.people, A_PERSON)
        or _most(labels.cards, AN_OBJECT)
        or all("@" in name for name in labels.people)
        or any(worded(name) in ("age", "gender", "time taken", "duration") for name in labels.cards)
    )


def _most(names: np.ndarray, pattern: re.Pattern[str]) -> bool:
    return 2 * len(called(names, pattern)) > len(names)


def _are_facts(names: np.ndarray) -> np.ndarray:
    facts = np.array([bool(FACT.fullmatch(worded(name))) for name in names], bool)
    return facts & ~facts.all()


def _by_cells(labels: Labels) -> set[bool]:
    """The way round in which the labels are like piles, if there is just one."""
    ways = {True: labels, False: labels.transposed}
    sorting = {way for way, own in ways.items() if not own.trivial}
    if len(sorting) == 1 and len(ways[True in sorting].cards) >= FEWEST_CARDS:
        return sorting
    if labels.numeric and np.nanmax(labels.numbers) <= max(labels.texts.shape):
        # People number their piles without gaps. So do the cards of a closed sort, but these all reach the same number.
        return {
            way
            for way, own in ways.items()
            if not own.gaps.any() and np.ptp(own.piles) and ways[not way].gaps.mean() > 1 / 3
        }
    return {way for way, own in ways.items() if own.private >= _FEWEST_PRIVATE * max(1, ways[not way].private)}
