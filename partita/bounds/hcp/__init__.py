"""Heterogeneous clustering: Pyomo models, bounds, and branching on people."""
