"""Exact territory design: the model, its cuts, its bounds, and the fixing of its variables."""
