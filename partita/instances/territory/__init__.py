"""Reading a territory problem or a front from tables, benchmark files, graphs and map layers.

`reader` takes the steps in order: `formats` gives a `layer`, whose rows become `units`, perhaps joined to `places`;
then come their `adjacency` (from `edges`, `borders` or `proximity`), their `activities`, what is `left_out`, and the
planner's `side_constraints`.
"""

from partita.instances.territory.reader import read_territory

__all__ = ["read_territory"]
