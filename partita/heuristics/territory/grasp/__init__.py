"""The published GRASPs for territories, and the construction and local search that fronts share with them.

`algorithms` holds the five methods, and `multistart` their loop, which `reactive` steers for `rf`. They construct by
`location` and `allocation`, or by `sequential`, and improve by `local_search` with its `move_cache`. `data` is the
problem with all its distances. Numbers of figures and equations are those of Cano-Belmán, Ríos-Mercado and
Salazar-Aguilar (2012).
"""
