"""The one bridge from Pyomo to HiGHS and SCIP. No other module touches a solver.

A `session` has the model's `components` checked, and its `translation` put into `matrix_form`, `ordered_sets` included.
`rounds` then hands `highs` or `scip` a relaxation in sizes that they can cope with (`tightening`, `conditioning`,
`scaling`), and believes a solution only after `checking`. `export` writes a model to a file instead.
"""

from partita.models.solvers.export import export
from partita.models.solvers.rounds import PRECISION
from partita.models.solvers.session import Session
from partita.models.solvers.types import Cut, LazyCuts, Outcome

__all__ = ["PRECISION", "Cut", "LazyCuts", "Outcome", "Session", "export"]
