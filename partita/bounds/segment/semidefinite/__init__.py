"""The semidefinite relaxation of segmentation (Frieze and Jerrum, 1997), and branch and cut on it.

Let X[i, j] = 1 if i and j share a segment, and 0 if not. For p segments or fewer, X − J / p is positive semidefinite,
where J is all ones: vᵀXv adds up the squares of v's sums by segment, and those are at least (Σ v)² / p. The relaxation
keeps just that, with diag X = 1 and 0 ≤ X ≤ 1.

A row may stand for several customers that are known to be together. With `root` the square roots of their numbers,
matrices are kept scaled: X[i, j] times root[i] root[j], and costs divided by that. An infinite cost keeps a pair apart.
"""
