"""Bounds for territory design.

For sums: `lagrangian` with `coarsening` and `variable_fixing`, and `aggregated` for large maps. For the longest
distance: `p_dispersion`, `capacity_radius`, `widest_groups`, and `lagrangian` again. For few, heavy units:
`partitioning`, and `enumeration` for fronts. For side constraints: `realignment`.
"""
