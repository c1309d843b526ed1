"""Searches compiled with numba. They prove nothing, and know no solver, no files and no pandas.

There is a subpackage per problem: `territory`, `front`, `segment`, `hcp` and `pmedian`. They share `rng` (random
numbers in kernels), `parallel` (tasks on all cores, repeatably) and `candidate_list` (the random choice of a GRASP).
"""
