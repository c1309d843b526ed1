"""Heterogeneous clustering with p-median searches, bounds and solvers."""
