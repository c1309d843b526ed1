"""The one bridge from Pyomo to HiGHS and SCIP. No other module touches a solver."""

from partita.models.bridge.export import export
from partita.models.bridge.request import Cut, LazyCuts, Outcome
from partita.models.bridge.rounds import PRECISION
from partita.models.bridge.session import Session

__all__ = ["PRECISION", "Cut", "LazyCuts", "Outcome", "Session", "export"]
