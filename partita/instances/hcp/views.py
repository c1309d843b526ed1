"""What every layout is read into: how each person sees the objects."""

import re
from dataclasses import dataclass

import pandas as pd

from partita.core.arrays import Floats, Ints
from partita.instances.io.columns import Table

PERSON = re.compile(
    r"(individual|person|participant|subject|user|respondent|assessor|judge|panell?ist|sorter|consumer|rater)s?"
    r"( ?(id|name|no\.?|number))?"
)
OBJECT = re.compile(r"(card|object|item|product|stimulus|stimuli|sample|term|word)s?( ?(label|name|id|title|text))?")
PILE = re.compile(r"(pile|category|cluster|group|stack|heap)( ?(id|label|name|no\.?|number))?")


@dataclass(frozen=True, eq=False)
class Views:
    """Either `sorts` by [person, object] or `matrices` by [person, object, object]."""

    layout: str
    people: pd.Index
    objects: pd.Index
    sorts: Ints | None = None
    matrices: Floats | None = None
    table: Table | None = None
    """The rows that were read, if each belongs to one person."""
    person_column: str | None = None
