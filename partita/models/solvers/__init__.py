"""The one bridge from Pyomo to HiGHS and SCIP. No other module touches a solver."""

from partita.models.solvers.export import export
from partita.models.solvers.rounds import PRECISION
from partita.models.solvers.session import Session
from partita.models.solvers.types import Cut, LazyCuts, Outcome

__all__ = ["PRECISION", "Cut", "LazyCuts", "Outcome", "Session", "export"]
