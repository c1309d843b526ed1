"""Sharing time between kinds of step, by what each has gained lately."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

Kind = TypeVar("Kind", bound=Hashable)

_RECENCY = 3  # a step counts by this power of the time at which it ended, since gains fall about as fast


@dataclass
class _Account:
    gain: float = 0.0
    time: float = 0.0
    latest: float = 0.0  # the time of its last step
    running: int = 0
    due: float = 0.0  # the time that it has had, each part over its share at that moment


class Portfolio(Generic[Kind]):
    """Each kind's share of the time is in proportion to its recent gain per time, but never below its floor.

    Turns are taken by stride scheduling (Waldspurger and Weihl, 1995).

    Parameters
    ----------
    floors
        The least share of each kind, above 0. While none has gained, all the time is shared in these proportions.
    """

    def __init__(self, floors: Mapping[Kind, float]) -> None:
        self._floors = floors
        self._accounts = {kind: _Account() for kind in floors}
        self._now = 0.0

    def shares(self) -> dict[Kind, float]:
        """The part of the time that each kind is to get from now on."""
        rates = {kind: one.gain / one.time if one.time else 0.0 for kind, one in self._accounts.items()}
        total = sum(rates.values())
        return {kind: max(rates[kind] / total if total else 0.0, floor) for kind, floor in self._floors.items()}

    def start(self, ready: list[Kind]) -> Kind:
        """Whose turn it is, among the kinds that are `ready`. The others save up no time meanwhile."""
        accounts, shares = self._accounts, self.shares()
        kind = min(ready, key=lambda k: accounts[k].due + accounts[k].running * accounts[k].latest / shares[k])
        for idle in accounts.keys() - ready:
            accounts[idle].due = max(accounts[idle].due, accounts[kind].due)
        accounts[kind].running += 1
        return kind

    def finish(self, kind: Kind, time: float, gain: float) -> None:
        """Take in that a step of this kind has ended, with the time that it took and its gain."""
        account = self._accounts[kind]
        self._now += time
        account.gain += gain * self._now**_RECENCY
        account.time += time * self._now**_RECENCY
        account.latest, account.running = time, account.running - 1
        account.due += time / self.shares()[kind]
