"""The Lagrangian relaxation that territories and p-median share: bounds, fixing of variables, and branching on centres.

"Each unit is assigned once" is priced instead of required. Every centre then picks its own units, within the balance
limits, and the p centres that gain most are opened. Any prices give a valid bound.
"""

from partita.bounds.lagrangian.relaxation import Relaxation

__all__ = ["Relaxation"]
