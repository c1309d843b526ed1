"""The piles' labels of a table that may be a sort, and what they say about that."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from partita.core.arrays import Bools, Floats, Ints
from partita.instances.io.numerals import readings

FEWEST_CARDS = 4  # with fewer, any labels make a plausible sort
_MOSTLY = 0.75


@dataclass(frozen=True, eq=False)
class Labels:
    """`texts` by [person, card], with "" where a card was left out."""

    people: np.ndarray
    cards: np.ndarray
    texts: np.ndarray

    @cached_property
    def transposed(self) -> "Labels":
        return Labels(self.cards, self.people, self.texts.T)

    def only(self, people: Bools | slice = slice(None), cards: Bools | slice = slice(None)) -> "Labels":
        return Labels(self.people[people], self.cards[cards], self.texts[people][:, cards])

    @cached_property
    def filled(self) -> Bools:
        return np.asarray(self.texts != "", bool)

    @cached_property
    def _coded(self) -> tuple[Ints, np.ndarray]:
        codes, distinct = pd.factorize(self.texts.ravel())
        return codes.reshape(self.texts.shape), distinct

    @property
    def codes(self) -> Ints:
        """Equal labels have equal numbers, whoever wrote them."""
        return self._coded[0]

    @cached_property
    def numbers(self) -> Floats:
        """NaN where a label is no number."""
        return np.array([np.fmin(*readings(text)) for text in self._coded[1]])[self.codes]

    @cached_property
    def numeric(self) -> bool:
        return bool((~np.isnan(self.numbers)).sum() > _MOSTLY * self.filled.sum())

    @cached_property
    def pile_sizes(self) -> Ints:
        """By [person, card]: how many of that person's cards have its label. 0 if it has none."""
        own = np.arange(len(self.people))[:, None] * len(self._coded[1]) + self.codes
        pile = pd.factorize(own.ravel())[0].reshape(own.shape)
        return np.bincount(pile.ravel())[pile] * self.filled

    @cached_property
    def piles(self) -> Ints:
        """How many each person made."""
        return np.rint((self.filled / np.maximum(self.pile_sizes, 1)).sum(axis=1)).astype(int)

    @property
    def unpaired(self) -> bool:
        """Whether most people put no two cards together."""
        return self._most(self.piles == self.filled.sum(axis=1))

    @property
    def trivial(self) -> bool:
        """Whether most people put no two cards together, or all of them."""
        return self._most((self.piles == self.filled.sum(axis=1)) | (self.piles == 1))

    def _most(self, people: Bools) -> bool:
        return bool(2 * people[self.piles > 0].sum() > (self.piles > 0).sum())

    @cached_property
    def gaps(self) -> Bools:
        """Who did not number their piles 1, 2, 3 and so on, or from 0."""
        least, most = np.fmin.reduce(self.numbers, axis=1), np.fmax.reduce(self.numbers, axis=1)
        return (self.piles > 0) & ~(np.isin(least, (0, 1)) & (most - least + 1 == self.piles))

    @cached_property
    def measured(self) -> Bools:
        """Whose labels are like amounts: many have fractions, or most are distinct and too large to count piles."""
        cards, numbers = self.filled.sum(axis=1), np.nan_to_num(self.numbers)
        large = (np.abs(numbers) > len(self.cards)).sum(axis=1) > cards / 2
        return ((numbers % 1 != 0).sum(axis=1) > cards / 3) | (large & (self.piles > _MOSTLY * cards))

    @cached_property
    def private(self) -> int:
        """How many labels one person used for several cards, and nobody else at all."""
        alone = self.pile_sizes == np.bincount(self.codes.ravel())[self.codes]
        return len(np.unique(self.codes[alone & (self.pile_sizes > 1)]))
