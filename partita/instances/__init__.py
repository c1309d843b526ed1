"""Files and frames become problems here, along one path: bytes, a table, its columns, the problem.

`io` holds the steps that all problems share, and each problem has a reader that takes them in order. `plans` reads
a plan for a problem that exists, and `generators` makes up examples.
"""
