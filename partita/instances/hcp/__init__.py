"""Reading card sorts and matrices. `layouts` tells which a source is, and each gives `views`.

A sort is `long`, `wide` or in `piles`, and becomes `placements`. Matrices come as `stacks`. What is not among the
user's `options` is guessed from the `vocabulary` of names and the `labels` in the cells: the `headers`, the
`long_columns`, a sort's `orientation` and its `extras`. `other_tables` refuses what is no sort.
"""

from partita.instances.hcp.reader import read_hcp

__all__ = ["read_hcp"]
