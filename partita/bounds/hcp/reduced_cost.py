"""The profit of a clustering when people have prices: the most that a group can gain by it.

A person's slack is their price less what the clustering costs them, and their surplus is the clusters that they expect
less its medians. A group's surplus is never negative. So for any toll ≥ 0 on it, the group gains at most the sum of the
positive values of slack + toll × surplus. A `width` rounds off the corner at 0, upwards.
"""

import numpy as np

from partita.compiled import entry, inlined, kernel
from partita.core.arrays import Floats, Ints

_MOST_TOLLS = 30
_NEGLIGIBLE = 15.0  # temperatures below the largest profit


@inlined
def _joining(gain: float, width: float) -> float:
    """How far someone joins the group, from 0 to 1."""
    return min(max(0.5 + gain * (0.5 / width), 0.0), 1.0)


@kernel
def _tolled(slack: Floats, surplus: Floats, toll: float, width: float) -> tuple[float, float, float]:
    """The profit under a toll, and its first two derivatives."""
    profit = slope = bend = 0.0
    for person in range(len(slack)):
        gain = slack[person] + toll * surplus[person]
        share = _joining(gain, width)
        profit += share * (gain + width * (1 - share))
        slope += share * surplus[person]
        bend += surplus[person] * surplus[person] * (abs(gain) < width)
    return profit, slope, bend * (0.5 / width)


@kernel
def least_profit(
    slack: Floats, surplus: Floats, toll: float, width: float, precision: float, enough: float
) -> tuple[float, float]:
    """The profit under the best toll, and that toll, from a guess at it. It stops at a profit of `enough` or less.

    The profit is convex in the toll. Where Newton's step leaves the bracket, the next toll is where its tangents meet.
    """
    best, best_toll = np.inf, toll
    low = low_slope = low_base = high_slope = high_base = 0.0
    high = np.inf
    for _ in range(_MOST_TOLLS):
        profit, slope, bend = _tolled(slack, surplus, toll, width)
        if profit < best:
            best, best_toll = profit, toll
        if best <= enough or abs(slope) <= precision or (slope > 0 and toll == 0):
            break
        if slope < 0:
            low, low_slope, low_base = toll, slope, profit - slope * toll
        else:
            high, high_slope, high_base = toll, slope, profit - slope * toll
        newton = toll - slope / bend
        if high == np.inf:
            toll = min(newton, 2 * toll + 0.25)
        elif low_slope == 0:
            toll = max(newton, 0.0)
        else:
            meeting = (low_base - high_base) / (high_slope - low_slope)
            if best - (low_base + low_slope * meeting) <= precision:
                break
            toll = newton if low < newton < high else meeting
    return best, best_toll


@entry
def soft_profit(
    costs: Floats, medians: Ints, expects: Ints, prices: Floats, blur: float, tolls: Floats
) -> tuple[float, Floats, Floats]:
    """A smooth maximum of the profits of clusterings, given by their `costs` [clustering, person].

    Also returns its gradient, and each profit: too high if it is far from the largest. `tolls` are kept between calls.
    """
    m = len(prices)
    slack, surplus, gradient, profits = np.empty(m), np.empty(m), np.zeros(m), np.empty(len(costs))
    largest, total = 0.0, 1.0
    for at in range(len(costs)):
        own, enough = costs[at], largest - _NEGLIGIBLE * blur
        for person in range(m):
            slack[person], surplus[person] = prices[person] - own[person], expects[person] - medians[at]
        profit, toll = least_profit(slack, surplus, tolls[at], blur, 1e-6 * blur, enough)
        profits[at], tolls[at] = profit, toll
        if profit > enough:
            before, largest = largest, max(largest, profit)
            fading, weight = np.exp((before - largest) / blur), np.exp((profit - largest) / blur)
            total = fading * total + weight
            for person in range(m):
                share = _joining(slack[person] + toll * surplus[person], blur)
                gradient[person] = fading * gradient[person] + weight * share
    for person in range(m):
        gradient[person] /= total
    return largest + blur * np.log(total), gradient, profits
