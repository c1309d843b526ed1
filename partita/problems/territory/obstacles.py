"""What the data alone proves: limits on the sizes of territories, and reasons why no valid plan can exist."""

import numpy as np

from partita.core.arrays import Floats, Ints
from partita.core.errors import count, listing
from partita.problems.territory.balance import SLACK
from partita.problems.territory.data import TerritoryData

_MARGIN = np.array([-SLACK, SLACK])  # so that rounding in these sums proves nothing
_MOST_CROWDED = 4  # heavy units in one territory: a proof about more would tell a user nothing to act on


def infeasibility(problem: TerritoryData) -> str | None:
    """The first proof that applies, in words, with what would help."""
    proofs = (
        _too_few_units, _oversized_units, _unbalanced_components, _crowded_heavy_units, _impossible_sizes,
        _undersized_units,
    )  # fmt: skip
    return next((reason for proof in proofs if (reason := proof(problem))), None)


def size_limits(loads: Floats, limits: Floats, p: int) -> tuple[int, int]:
    """The least and the most units that a valid territory can hold, when `p` share units with these loads."""
    n = len(loads)
    least = 1
    most = len(loads)
    for rising, (low, high) in zip(np.sort(loads, axis=0).T, limits + _MARGIN, strict=True):
        least = max(least, int(np.searchsorted(np.cumsum(rising[::-1]), low)) + 1)
        most = min(most, int(np.searchsorted(np.cumsum(rising), high, side="right")))
    return max(least, n - (p - 1) * most), min(most, n - (p - 1) * least)


def territories_per_component(problem: TerritoryData) -> tuple[Ints, Ints]:
    """The least and the most territories that each connected part of the map can be divided into."""
    most = np.bincount(problem.components)
    least = np.ones_like(most)
    for loads, (low, high) in zip(problem.loads.T, problem.limits + _MARGIN, strict=True):
        totals = np.bincount(problem.components, loads)
        least = np.maximum(least, np.ceil(totals / high).astype(int))
        if low > 0:
            most = np.minimum(most, np.floor(totals / low)).astype(int)
    return least, most


def _too_few_units(problem: TerritoryData) -> str | None:
    if problem.p <= problem.n:
        return None
    return f"{problem.p:,} territories cannot be made of {count(problem.n, 'unit')}. Ask for fewer."


def _oversized_units(problem: TerritoryData) -> str | None:
    """Activities are not negative, so a territory holds at least what any one of its units does."""
    findings = []
    for activity, loads, high in zip(problem.activities, problem.loads.T, problem.limits[:, 1], strict=True):
        oversized = np.flatnonzero(loads > high)
        if len(oversized):
            oversized = oversized[np.argsort(-loads[oversized], kind="stable")]
            names = listing((f"{problem.roster.ids[unit]} ({loads[unit]:.1%})" for unit in oversized), 20)
            findings.append(
                f"A territory may hold {high:.1%} of the target for {activity.name}, and "
                f"{count(len(oversized), 'unit alone holds', 'units each hold')} more: {names}."
            )
    if not findings:
        return None
    return " ".join([*findings, "Split such units, ask for fewer territories, or raise the tolerance."])


def _undersized_units(problem: TerritoryData) -> str | None:
    """With as many territories as units, each unit is alone."""
    if problem.p != problem.n:
        return None
    for activity, loads, low in zip(problem.activities, problem.loads.T, problem.limits[:, 0], strict=True):
        if len(light := problem.roster.ids[loads < low]):
            return (
                f"Each of the {problem.p:,} territories is one unit, and must hold {low:.1%} of the target for "
                f"{activity.name}. These hold less: {listing(light)}. Lower -p, or raise the tolerance."
            )
    return None


def _unbalanced_components(problem: TerritoryData) -> str | None:
    """A connected territory lies within one part of the map, so each part holds a whole number of them."""
    least, most = territories_per_component(problem)
    advice = "Allow bridges or add edges between the parts, or change p or the tolerance."
    if len(least) > problem.p:
        return f"The map has {len(least):,} separate parts, more than the {problem.p:,} territories. {advice}"
    if len(stuck := np.flatnonzero(least > most)):
        members = problem.roster.ids[problem.components == stuck[np.argmin(most[stuck])]]
        return (
            f"The part of the map made of {count(len(members), 'unit')} ({listing(members)}) is separate from the "
            f"rest, and no whole number of balanced territories adds up to its activities. {advice}"
        )
    if not least.sum() <= problem.p <= most.sum():
        return (
            f"Balanced within themselves, the {len(least):,} separate parts of the map make between {least.sum():,} "
            f"and {most.sum():,} territories of this size, not {problem.p:,}. {advice}"
        )
    return None


def _crowded_heavy_units(problem: TerritoryData) -> str | None:
    """Some territory holds k + 1 of the k·p + 1 heaviest units, so the lightest k + 1 of those must fit in one."""
    for activity, loads, high in zip(problem.activities, problem.loads.T, problem.limits[:, 1], strict=True):
        order = np.argsort(-loads, kind="stable")
        for k in range(1, min(_MOST_CROWDED - 1, (problem.n - 1) // problem.p) + 1):
            heaviest = order[: k * problem.p + 1]
            if (together := loads[heaviest[-(k + 1) :]].sum()) > high:
                return (
                    f"Some territory must hold {k + 1} of the {len(heaviest):,} units with the most {activity.name} "
                    f"({listing(problem.roster.ids[heaviest])}), and any {k + 1} of them make {together:.1%} of its "
                    "target or more. Change the number of territories, or raise the tolerance."
                )
    return None


def _impossible_sizes(problem: TerritoryData) -> str | None:
    least, most = size_limits(problem.loads, problem.limits, problem.p)
    if least <= most:
        return None
    return (
        f"The tolerances leave no way to share {problem.n:,} units among {problem.p:,} territories: one would need at "
        f"least {least:,} units and could hold at most {max(most, 0):,}. Change p, or raise the tolerance."
    )
