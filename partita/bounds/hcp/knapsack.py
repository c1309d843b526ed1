"""The profit of a clustering if people are in or out as a whole: a knapsack problem, by dynamic programming.

For a multiplier μ ≥ 0 let gain = slack + μ · surplus. Start from those who gain, and flip people in or out. A set whose
total surplus T is not negative then has

    profit = Σ max(0, gain) − Σ over the flipped of |gain| − μ T.

So only the core of people with a small |gain| is in question, and T is the state (as in Pisinger, 1997). `reduced_cost`
leaves the two losses out, which takes half a person where a group lacks 1 and the cheapest to bring has 2 to spare.
"""

import numpy as np

from partita.compiled import inlined, kernel
from partita.core.arrays import Floats

_DEEPEST = 600.0  # smoothings of loss: a weight of e⁻⁶⁰⁰ is near the least that double precision holds
_NEGLIGIBLE = 15.0  # smoothings, where a weight is e⁻¹⁵
_DEVIATIONS, _SPARE = 4.0, 6  # how far T is followed: in standard deviations of what ties add, and so much further


@kernel
def whole_profit(slack: Floats, surplus: Floats, multiplier: float, floor: float, rows: Floats) -> float:
    """The largest profit of a set, or `floor` if that is more. `rows` is room for two rows of Σ |surplus| + 1.

    Some best set has no flips whose surpluses cancel, since flips only lose. So its flips in one direction are fewer
    than the largest step, which bounds how far T strays.
    """
    relaxed, total = _unflipped(slack, surplus, multiplier)
    room, down, up, step = relaxed - floor, 0, 0, 0
    if room <= 0:
        return floor
    for person in range(len(slack)):
        gain = slack[person] + multiplier * surplus[person]
        if abs(gain) < room:
            change = _change(gain, surplus[person])
            down, up, step = down + min(change, 0), up + max(change, 0), max(step, abs(change))
    low, high = max(total + down, min(total, 0) - step**2), min(total + up, max(total, step) + step**2)
    before, after = rows[0, : high - low + 1], rows[1, : high - low + 1]
    for state in range(len(before)):
        before[state] = 0.0 if state == total - low else room
    for person in range(len(slack)):
        gain = slack[person] + multiplier * surplus[person]
        if abs(gain) < room and surplus[person]:
            _flip(before, after, _change(gain, surplus[person]), abs(gain))
            before, after = after, before
    loss = room
    for state in range(max(low, 0), high + 1):
        loss = min(loss, before[state - low] + multiplier * state)
    return relaxed - loss if loss < room else floor


@inlined
def _unflipped(slack: Floats, surplus: Floats, multiplier: float) -> tuple[float, int]:
    """What those who gain add up to, in gain and in surplus."""
    relaxed = total = 0.0
    for person in range(len(slack)):
        gain = slack[person] + multiplier * surplus[person]
        relaxed += max(gain, 0.0)
        total += surplus[person] * (gain > 0)
    return relaxed, round(total)


@inlined
def _change(gain: float, surplus: float) -> int:
    """Of T, when this person is flipped."""
    return round(-surplus if gain > 0 else surplus)


@inlined
def _flip(before: Floats, after: Floats, change: int, loss: float) -> None:
    for state in range(len(before)):
        after[state] = before[state]
    source, target = before[max(-change, 0) :], after[max(change, 0) :]
    for state in range(len(before) - abs(change)):
        target[state] = min(target[state], source[state] + loss)


@kernel
def soft_whole_profit(
    slack: Floats, surplus: Floats, multiplier: float, smoothing: float, reach: float, shares: Floats, room: Floats
) -> float:
    """A smooth maximum (log-sum-exp) over all sets that lose less than about `reach`. No bound rests on it.

    Its gradient, which is each person's share in those sets, comes from a pass forwards and one backwards.
    """
    relaxed, total = _unflipped(slack, surplus, multiplier)
    reach = min(reach + _NEGLIGIBLE * smoothing, _DEEPEST * smoothing)
    core, variance = 0, 0.0
    for person in range(len(slack)):
        odds = _odds(slack[person] + multiplier * surplus[person], surplus[person], smoothing, reach)
        core += odds > 0 and surplus[person] != 0
        variance += odds * surplus[person] ** 2 / (1 + odds) ** 2
    margin = int(_DEVIATIONS * variance**0.5) + _SPARE
    low = min(total, 0) - margin
    width = max(total, 0) + margin - low + 1
    if (core + 3) * width > len(room):
        return relaxed
    for person in range(len(slack)):
        shares[person] = _odds(slack[person] + multiplier * surplus[person], surplus[person], smoothing, reach)
    for state in range(width):
        room[state] = 1.0 if state == total - low else 0.0
    at, scale = 0, 0.0
    for person in range(len(slack)):
        odds = shares[person]
        if odds > 1e-9:
            scale += np.log1p(odds)
        if odds and surplus[person]:
            change = _change(slack[person] + multiplier * surplus[person], surplus[person])
            _mix(room[at : at + width], room[at + width : at + 2 * width], change, odds)
            at += width
    later, earlier = room[at + width : at + 2 * width], room[at + 2 * width : at + 3 * width]
    weight = floor = np.exp(-reach / smoothing)
    for state in range(width):
        loss = multiplier * (state + low)
        later[state] = np.exp(-loss / smoothing) if state + low >= 0 and loss < reach else 0.0
        weight += later[state] * room[at + state]
    for person in range(len(slack) - 1, -1, -1):
        gain, odds = slack[person] + multiplier * surplus[person], shares[person]
        flipped = odds / (1 + odds)
        if odds and surplus[person]:
            at, change = at - width, _change(gain, surplus[person])
            source, target, joint = room[at + max(-change, 0) :], later[max(change, 0) :], floor
            for state in range(width - abs(change)):
                joint += source[state] * target[state]
            flipped *= joint / weight
            _mix(later, earlier, -change, odds)
            later, earlier = earlier, later
        shares[person] = 1 - flipped if gain > 0 else flipped
    return relaxed + smoothing * (scale + np.log(weight))


@inlined
def _odds(gain: float, surplus: float, smoothing: float, reach: float) -> float:
    """Of this person being flipped, before T is heeded."""
    return np.exp(-abs(gain) / smoothing) if abs(gain) < (reach if surplus else _NEGLIGIBLE * smoothing) else 0.0


@inlined
def _mix(before: Floats, after: Floats, change: int, odds: float) -> None:
    """The weights of T, once one more person may be flipped."""
    stays = 1 / (1 + odds)
    for state in range(len(before)):
        after[state] = stays * before[state] if before[state] > 1e-290 else 0.0
    source, target = before[max(-change, 0) :], after[max(change, 0) :]
    least = 1e-290 / odds
    for state in range(len(before) - abs(change)):
        target[state] += stays * odds * (source[state] if source[state] > least else 0.0)
