"""The model of heterogeneous clustering, its linear and convex forms, and its subproblems M(z) and W(e)."""
