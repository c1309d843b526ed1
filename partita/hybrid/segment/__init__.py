"""The methods for segments that join the search, the bounds and a solver: `auto`, `exact` and `hybrid`."""
