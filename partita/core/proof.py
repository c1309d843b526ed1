"""When a bound proves an answer optimal."""

PROOF_GAP = 1e-9
"""The largest relative gap that counts as none: rounding in the last digits of a sum."""


def is_proof(objective: float | None, bound: float | None) -> bool:
    """Whether the bound shows that nothing beats `objective`."""
    return objective is not None and bound is not None and objective - bound <= PROOF_GAP * abs(objective)
