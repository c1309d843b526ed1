"""Partita's own territory search: simulated annealing inside a large neighbourhood search.

From the top down:

- `search` chooses what to redraw next, among the plans of `elite` and their `regions`; `score` measures the outcome.
- `redraw` is one such task. It starts from a new layout, from `warm_start`, from a good plan, or from `recolor`.
- `anneal` is one run under a `schedule`. It proposes `moves`, and now and then an `exchange` or a `corridor`.
- Its energy is the sum of `compactness`, the terms of `multipliers` for balance, and those of `threshold` for
  min-max objectives.
"""
