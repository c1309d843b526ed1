"""The one rule for every guess about a column's role or a file's layout.

A reader lists the readings that both the names and the values allow. One is taken, and told. Several are refused, each
with the flag that chooses it, since a proof for the wrong reading is worse than no answer.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from partita.core.errors import InputError
from partita.instances.io.files import Reading

Meaning = TypeVar("Meaning")
_MOST_NAMED = 8


@dataclass(frozen=True)
class Candidate(Generic[Meaning]):
    """A plausible reading."""

    meaning: Meaning
    words: str
    """The reading in the user's terms, such as: column "zip"."""
    flag: str
    """What chooses it, such as: --id "zip"."""


def guess(role: str, candidates: Sequence[Candidate[Meaning]], where: str, reading: Reading) -> Meaning | None:
    """The only plausible reading of `role`, such as "Ids", in the source `where`. None if there is none."""
    if len(candidates) > 1:
        raise ambiguous(role, candidates, where)
    if not candidates:
        return None
    reading.notes.append(f"{role}: {candidates[0].words}.")
    return candidates[0].meaning


def ambiguous(role: str, candidates: Sequence[Candidate[Meaning]], where: str) -> InputError:
    """The refusal that names each reading, with its flag."""
    choices = "".join(f"\n  {each.flag}  for {each.words}" for each in candidates[:_MOST_NAMED])
    rest = f"\n  and {len(candidates) - _MOST_NAMED:,} more" if len(candidates) > _MOST_NAMED else ""
    ways = f"the {role.lower()} can be read in {len(candidates):,} ways"
    return InputError(f"{where}: {ways}. Give one of:{choices}{rest}")
