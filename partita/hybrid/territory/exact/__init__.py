"""`exact` for territories.

`method` runs it, and `proofs` chooses the bounds that suit a case. `minsum` and `minmax` prove the two kinds of
objective, and `leaves` hands a solver what they leave.
"""
