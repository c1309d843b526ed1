"""The rows and columns of a wide sort that are no part of it: facts about the people, and remarks on the cards."""

import re
from dataclasses import dataclass

import numpy as np

from partita.core.arrays import Bools
from partita.core.errors import InputError, listing, suggestion
from partita.instances.hcp.labels import FEWEST_CARDS, Labels
from partita.instances.hcp.vocabulary import FACT, KEY, OBJECT, PERSON, PILE, REMARK
from partita.instances.io.columns import Table, folded, worded
from partita.instances.io.guesses import Candidate, ambiguous

_ENOUGH_PEOPLE = 4  # with fewer, a card may well lie alone for all of them


@dataclass(frozen=True, eq=False)
class Extras:
    """Which of a table's cards are facts instead, and which of its people are remarks."""

    facts: Bools
    remarks: Bools
    doubtful: tuple[str, ...] = ()

    def names(self, labels: Labels) -> list[str]:
        return [*labels.cards[self.facts], *labels.people[self.remarks]]

    def check(self, labels: Labels, table: Table) -> None:
        if self.doubtful:
            sure, names = self.names(labels), listing(f'"{name}"' for name in self.doubtful)
            candidates = [
                Candidate(True, f"a sort with {names} beside it", _flag([*sure, *self.doubtful])),
                Candidate(False, f"a sort that includes {names}", _flag(sure)),
            ]
            raise ambiguous("Layout", candidates, table.name)


def named_extras(labels: Labels, names: list[str], table: Table) -> Extras:
    """Those that the user named. A name may hold several, with commas between."""
    everything = [*labels.cards, *labels.people]
    known = set(map(folded, everything))
    given = {folded(part) for name in names for part in ([name] if folded(name) in known else name.split(","))}
    if unknown := sorted(given - known - {""}):
        raise InputError(f'--about: {table.name} has no "{unknown[0]}". {suggestion(unknown[0], everything)}')
    facts, remarks = (np.array([folded(name) in given for name in own], bool) for own in (labels.cards, labels.people))
    return Extras(facts, remarks)


def guessed_extras(labels: Labels) -> Extras:
    """A fact shares no pile with a card. It has a usual name, or else values of another kind than the piles'."""
    remarks = _called(labels.people, REMARK, OBJECT, PILE, KEY)
    remarks &= ~remarks.all()
    sort = labels.only(people=~remarks)
    named = _called(sort.cards, FACT, PERSON, KEY)
    facts, doubtful = _facts(sort, named) if not named.all() else (named, ~named)
    rest = sort.only(cards=~facts)
    unlike = np.zeros(len(rest.people), bool)
    if len(rest.cards) > FEWEST_CARDS:
        unlike = rest.measured | ((rest.piles == len(rest.cards)) & rest.gaps)
    return Extras(facts, remarks, (*sort.cards[doubtful], *rest.people[unlike]))


def _facts(labels: Labels, named: Bools) -> tuple[Bools, Bools]:
    """Which cards surely are facts, and which may be."""
    plain = labels.only(cards=~named)
    filled = labels.filled.sum(axis=0)
    numbers = 2 * (~np.isnan(labels.numbers)).sum(axis=0) > filled
    if 2 * numbers[~named].sum() > (~named).sum() and not plain.measured.all():
        most = np.nanmedian(plain.numbers) + len(labels.cards)  # no pile has a number so far above the usual ones
        outside = 2 * ((np.abs(labels.numbers) > most) | (labels.numbers % 1 > 0)).sum(axis=0) > filled
        alone = 2 * (labels.pile_sizes == 1).sum(axis=0) > filled
        facts = (filled > 0) & (~numbers | outside) & (alone | named)
        within = (labels.numbers >= np.nanmin(plain.numbers)) & (labels.numbers <= np.nanmax(plain.numbers))
        facts |= named & (2 * within.sum(axis=0) < np.maximum(filled, 1))
        return facts, named & ~facts  # 1 and 2 may be piles, or a code for a gender
    among_cards = np.bincount(labels.codes[:, ~named].ravel(), minlength=labels.codes.max() + 1) > 0
    apart = ~(among_cards[labels.codes] & labels.filled).any(axis=0)
    alone = ~named & (filled > 0) & (labels.pile_sizes <= 1).all(axis=0)
    varied = (labels.codes != labels.codes[0]).any(axis=0)
    facts = (named & apart) | (alone & numbers & varied & ~np.isfinite(labels.numbers[:, ~alone & ~named]).any())
    beside = facts | (alone & apart)
    at_edge = np.logical_and.accumulate(beside) | np.logical_and.accumulate(beside[::-1])[::-1]
    return facts, at_edge & ~facts & (filled >= _ENOUGH_PEOPLE)


def _called(names: np.ndarray, *patterns: re.Pattern[str]) -> Bools:
    return np.array([any(pattern.fullmatch(name) for pattern in patterns) for name in map(worded, names)], bool)


def _flag(names: list[str]) -> str:
    return f'--about "{",".join(names)}"' if names else "--about none"
