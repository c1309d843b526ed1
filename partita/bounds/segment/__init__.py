"""Lower bounds for segments: a Lagrangian one on all pairs, one from blocks of customers, and pricing for columns."""
