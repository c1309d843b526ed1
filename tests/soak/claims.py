"""What it takes for a claim to be true, given the optimum from enumeration: None or infinity if there is no answer."""

import math

ROUNDING = 1e-7
"""Relative, with no absolute slack: a value of 1e-9 is held to as many digits as one of 1e12."""


def assert_bound(bound, optimum, what="the bound"):
    if bound is not None and optimum is not None and optimum < math.inf:
        assert bound <= optimum + ROUNDING * abs(optimum), f"{what} is {bound}, above the optimum {optimum}"


def assert_true(result, optimum, proven=False):
    """The status, the objective and each bound reported on the way hold. With `proven`, the matter is also settled."""
    if optimum is None or optimum == math.inf:
        assert not result.valid, f"{result} is called valid, and no valid answer exists"
        assert not proven or result.status == "infeasible", f"{result} is not proven infeasible"
        return
    assert result.status != "infeasible", f"called infeasible ({result.reason}), and the optimum is {optimum}"
    assert_bound(result.bound, optimum)
    for _, _, bound in result.details.get("history", ()):
        assert_bound(bound, optimum, "a bound in the history")
    if result.valid:
        assert_bound(optimum, result.objective, f"against the valid {result}, the optimum")
    if result.status == "optimal":
        assert_bound(result.objective, optimum, "the value called optimal")
    assert not proven or result.status == "optimal", f"{result} is not proven, and the optimum is {optimum}"
