"""Searches and models together: exact runs seeded by heuristics, searches with a solver as their oracle, and auto."""
