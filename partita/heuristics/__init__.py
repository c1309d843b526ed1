"""Searches compiled with numba, a subpackage per problem. They know no solver, no files and no pandas."""
