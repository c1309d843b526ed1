"""The one bridge from Pyomo to HiGHS and SCIP. No other module touches a solver."""

from partita.models.bridge.request import Cut, LazyCuts, Outcome
from partita.models.bridge.session import Session

__all__ = ["Cut", "LazyCuts", "Outcome", "Session"]
