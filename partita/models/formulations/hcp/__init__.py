"""The models of heterogeneous clustering and of its subproblems."""
