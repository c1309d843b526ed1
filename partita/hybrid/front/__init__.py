"""Fronts with solvers: the published scatter search, the ε-constraint method, and auto."""
